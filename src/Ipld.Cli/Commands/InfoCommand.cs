using System.CommandLine;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Ipld.Cli.Output;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld info</c>: what the solver has to work with on this machine.</summary>
internal sealed class InfoCommand : Command
{
    private readonly Option<bool> _json = Flags.Switch("--json", "Print it as one JSON object.");

    public InfoCommand(Terminal terminal)
        : base("info", "Shows the version, the vector width, and each native library's path or fault.")
    {
        Add(_json);
        SetAction(arguments => terminal.Output.WriteLine(arguments.GetValue(_json) ? Fact.ToJson(Gather()) : Fact.ToText(Gather())));
    }

    private static Fact[] Gather()
    {
        string version = typeof(Solver).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
        string platform = $"{RuntimeInformation.RuntimeIdentifier}, {RuntimeInformation.FrameworkDescription}";
        LibraryStatus[] libraries = [.. Installation.InspectLibraries(), MpiRanks.Inspect()];
        return
        [
            new("version", version, "version", version),
            new("platform", platform, "platform", platform),
            new("vectorWidth", Installation.VectorWidth, "vectors", $"{64 * Installation.VectorWidth} bits"),
            new("backend", Installation.AutoBackend, "backend", Installation.AutoBackend),
            .. libraries.Select(Describe),
        ];
    }

    private static Fact Describe(LibraryStatus library) => new(
        library.Name,
        new JsonObject { ["path"] = library.Path, ["fault"] = library.Fault },
        library.Name,
        library.Fault is null ? library.Path ?? "not installed" : $"{library.Path} cannot be used: {library.Fault}");
}
