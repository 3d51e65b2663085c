using System.CommandLine;
using Ipld.Cli.Commands;
using Ipld.Cli.Output;
using Ipld.Models;
using Ipld.Models.Text;

namespace Ipld.Cli;

/// <summary>The <c>ipld</c> command: its subcommands, and what each kind of failure looks like.</summary>
internal static class Application
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            // Ranks are joined before anything else can go wrong, so that only one of them says so.
            if (arguments.Contains(SolvingCommand.MpiFlag))
                terminal.Ranks = MpiRanks.Join();
            return terminal.Ranks.Together(() => Dispatch(arguments, terminal));
        }
        catch (Exception error) when (IsRefusal(error))
        {
            return Refuse(terminal, error);
        }
        finally
        {
            (terminal.Ranks as IDisposable)?.Dispose();
        }
    }

    private static int Dispatch(string[] arguments, Terminal terminal)
    {
        RootCommand root = new("Solves large block-separable convex problems by interior-point Lagrangian decomposition.")
        {
            new NumCommand(terminal),
            new DslCommand(terminal),
            new AllocateCommand(terminal),
            new PlanCommand(terminal),
            new SolveCommand(terminal),
            new InfoCommand(terminal),
        };
        ParseResult parsed = root.Parse(arguments, new() { ResponseFileTokenReplacer = null });
        if (parsed.Errors is [var first, ..])
            throw new ArgumentException($"{Misspelling(parsed, arguments) ?? first.Message} See 'ipld --help'.");
        return parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Log, EnableDefaultExceptionHandler = false });
    }

    /// <summary>A mistyped word is taken for a file or leaves a value over, and the parser then blames something else.</summary>
    private static string? Misspelling(ParseResult parsed, string[] arguments)
    {
        Command command = parsed.CommandResult.Command;
        IEnumerable<string> commands = command.Subcommands.Select(known => known.Name);
        if (command is RootCommand && arguments is [[not '-', ..] word, ..])
            return $"There is no command {TextFile.Quote(word)}.{Spelling.Suggestion(word, commands)}";

        Option[] options = [.. command.Options, .. parsed.RootCommandResult.Command.Options];
        string[] flags = [.. options.SelectMany(option => option.Aliases.Append(option.Name))];
        string? unknown = arguments.TakeWhile(argument => argument != "--")
            .Select(argument => argument.Split('=', ':')[0])
            .FirstOrDefault(name => name.TrimStart('-') is [>= 'A', ..] && name[0] == '-' && !flags.Contains(name) && !Path.Exists(name));
        return unknown is null || command is RootCommand
            ? null
            : $"There is no option {TextFile.Quote(unknown)}.{Spelling.Suggestion($"--{unknown.TrimStart('-')}", flags)}";
    }

    private static bool IsRefusal(Exception error) =>
        error is ArgumentException or InputFileException or IOException or UnauthorizedAccessException
            or DllNotFoundException or OutOfMemoryException or NotSupportedException or RankException;

    private static int Refuse(Terminal terminal, Exception error)
    {
        terminal.Log.WriteLine($"error: {Labels.MessageOf(error)}");
        return ExitStatus.BadInput;
    }
}
