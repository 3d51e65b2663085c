using System.CommandLine;
using System.Diagnostics;
using System.Text;
using Ipld.Cli.Jobs;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;
using Ipld.Models.Text;

namespace Ipld.Cli.Commands;

/// <summary>What every subcommand does: build a job, solve it under the common flags, and write the results.</summary>
internal abstract class SolvingCommand : Command
{
    public const string MpiFlag = "--mpi";

    // A time limit this long, about 30 years, is taken as none. A much longer one would overflow a TimeSpan.
    private const double EndlessSeconds = 1e9;

    private readonly Terminal _terminal;
    private readonly SolverFlags _solverFlags = new();
    private readonly Option<double?> _timeLimit = Flags.Number<double>(
        "--time-limit", "SECONDS", "Stop after this long, reading included, with the best point.", "a number of seconds",
        value => value >= 0);
    private readonly Option<bool> _json = Flags.Switch("--json", "Print the result as one JSON object.");
    private readonly Option<bool> _quiet = Flags.Switch("--quiet", "Print no iteration log.");
    private readonly Option<string?> _out = Flags.Text("--out", "DIR", "Write the solution's tables into this folder.");
    private readonly Option<string?> _report = Flags.Text("--report", "FILE.html", "Write a self-contained HTML report.");
    private readonly Option<string?> _encoding = Flags.Text(
        "--encoding", "NAME", "The code page of input that is not Unicode. [default: windows-1252]");
    private Option[] _ownFlags = [];

    protected SolvingCommand(string name, string description, Terminal terminal)
        : base(name, description)
    {
        _terminal = terminal;
        SetAction(RunWithinMemory);
    }

    /// <summary>For the subcommands that take it. The application acts on it, before parsing.</summary>
    protected Option<bool> Mpi { get; } = new(MpiFlag)
    {
        Description = "Share the blocks among the processes that mpiexec started.",
        Arity = ArgumentArity.Zero,
    };

    protected Ranks Ranks => _terminal.Ranks;

    protected MemoryNeed Memory { get; private set; } = new([]);

    /// <summary>The files that <c>--out</c> writes.</summary>
    protected abstract string[] Tables { get; }

    /// <summary>The subcommand's flags that name an input.</summary>
    protected virtual Option<string?>[] FileFlags => [];

    /// <summary>Whether its jobs <see cref="Job.Summarise"/> their points.</summary>
    protected virtual bool HasSummary => false;

    /// <summary>A tiny problem of the same kind. Solving it while the input is read loads the libraries and compiles the kernels.</summary>
    protected virtual Problem? Rehearsal => null;

    protected abstract Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving);

    /// <summary>Adds the subcommand's own files and flags, and after them the common ones.</summary>
    protected void Takes(Argument[] files, params Option[] flags)
    {
        _ownFlags = flags;
        Array.ForEach(files, Add);
        Array.ForEach([.. flags, _timeLimit, .. _solverFlags.All, _json, _quiet, _out, _report, _encoding], Add);
    }

    private static Encoding? FindEncoding(string? name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return name is null ? null : Encoding.GetEncoding(name);
        }
        catch (ArgumentException)
        {
            throw new ArgumentException($"--encoding takes a name such as windows-1250 or shift_jis, not '{name}'.");
        }
    }

    // Nothing waits for it, and whatever goes wrong in it will go wrong again in the real solve.
    private void Rehearse(SolverOptions options)
    {
        if (options is not { Threads: > 1, Method: Method.Adaptive })
            return;

        SolveRequest request = new(options with { Threads = 1 }, null, new(TextWriter.Null, TextWriter.Null), CancellationToken.None);
        _ = Task.Run(() => Rehearsal is { } problem ? request.Solve(problem, sense: 1) : null);
    }

    private int RunWithinMemory(ParseResult arguments)
    {
        try
        {
            return Run(arguments);
        }
        catch (Exception error) when (MemoryNeed.IsLack(error))
        {
            throw Memory.Refusal();
        }
    }

    private ReadOptions Reading(ParseResult arguments, string[] files)
    {
        int dashes = files.Count(file => file == FileBytes.Dash);
        if (dashes > 1 || (dashes > 0 && Ranks.Count > 1))
            throw new ArgumentException(
                $"Standard input can be read only once, so - cannot stand for {(dashes > 1 ? "two files" : "every rank's file")}.");
        return new() { Warn = _terminal.Warn, Encoding = FindEncoding(arguments.GetValue(_encoding)), StandardInput = _terminal.Input };
    }

    private int Run(ParseResult arguments)
    {
        SolverOptions options = _solverFlags.Read(arguments, _terminal.Cores);
        string[] inputs = [.. Arguments.OfType<Argument<string?>>().Select(arguments.GetValue).OfType<string>()];
        string[] read = [.. inputs, .. FileFlags.Select(arguments.GetValue).OfType<string>()];
        string[] report = arguments.GetValue(_report) is { } file ? [file] : [];
        string[] Place(string[] names)
        {
            string[] paths = arguments.GetValue(_out) is { } folder ? Array.ConvertAll(names, name => Path.Combine(folder, name)) : [];
            if (Ranks.Rank == 0)
                OutputFiles.Check([.. paths, .. report], read);
            return paths;
        }

        bool isJson = arguments.GetValue(_json), writesFiles = SumOverRanks(Place(Tables).Length + report.Length) > 0;
        bool showsPoint = writesFiles || (HasSummary && SumOverRanks(isJson ? 0 : 1) > 0);
        Memory = new(read);

        using Deadline deadline = new(TimeLimit(arguments), Ranks, _terminal.Cancellation);
        SameInput.Require(Ranks, read, _ownFlags.Except(FileFlags).Select(arguments.GetResult));
        Rehearse(options);
        if (TryBuild(() => Build(arguments, Reading(arguments, read), options), deadline) is not { } job)
            return GiveUp(deadline, isJson, writesFiles);
        Memory.Expect($"Solving for {job.Size.Variables:N0} variables", job.Size.Variables * MemoryNeed.PerVariable);
        string[] tables = Place([.. Tables, .. job.MoreTables]);
        long variables = SumOverRanks(job.Size.Variables);
        TimeSpan buildTime = deadline.Elapsed;
        long sentBefore = Ranks.BytesSent;

        foreach (LibraryStatus library in options.Backend is Backend.Auto ? Installation.PassedOver : [])
            _terminal.Warn($"{library.Name} is passed over, because {library.Path} cannot be used: {library.Fault}");
        IterationLog log = new(arguments.GetValue(_quiet) ? TextWriter.Null : _terminal.Log, _terminal.Log);
        log.Begin(variables, job.Size.Rows, options.Method, job.LastHeading);
        SolveRequest request = new(options, job.IsSeries ? TimeLimit(arguments) : deadline.Left, log, _terminal.Cancellation);
        Outcome outcome = Solve(job, request) with { BuildTime = buildTime };
        if (arguments.GetValue(Mpi))
            outcome = outcome.OnRanks(Ranks.Count, variables, Ranks.BytesSent - sentBefore);
        if (Ranks.Count > 1 && showsPoint)
            job.Collect(outcome);

        _terminal.Output.WriteLine(isJson ? outcome.ToJson() : outcome.ToText());
        if (!isJson && outcome.HasPoint && Ranks.Rank == 0 && job.Summarise() is { } summary)
            _terminal.Output.WriteLine($"\n{summary}");
        if (!outcome.HasPoint && tables is not [])
        {
            tables = Array.FindAll(tables, table => job.NeedsNoPoint(Path.GetFileName(table)));
            _terminal.Warn($"there is no point to write, so --out wrote {(tables is [var only] ? $"only {only}" : "nothing")}.");
        }

        string title = string.Join(' ', ["ipld", Name, .. inputs.Select(Path.GetFileName)]);
        void WriteFile(string path, TextWriter writer)
        {
            if (report.Contains(path))
                Report.Write(writer, new(title, _terminal.Warnings), job, outcome, log.History);
            else
                job.WriteTable(Path.GetFileName(path), new(writer), outcome);
        }

        if (Ranks.Rank == 0)
            OutputFiles.Write([.. tables, .. report], WriteFile);
        return outcome is { Status: SolveStatus.Optimal or SolveStatus.Feasible, HasEarlierFailure: false }
            ? ExitStatus.Optimal
            : ExitStatus.EndedOtherwise;
    }

    /// <summary>
    /// Null if the deadline passes first. A reader may be stuck on a pipe, where it could not poll. So the job is built on a thread of its
    /// own, which is left to end with the process. Ranks must build it on the thread that joined them.
    /// </summary>
    private Job? TryBuild(Func<Job> build, Deadline deadline)
    {
        if (Ranks != Ranks.Alone)
            return build();
        _terminal.CanStop = true;
        try
        {
            Task<Job> building = Task.Factory.StartNew(build, deadline.Passing, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            return building.WaitAsync(deadline.Passing).GetAwaiter().GetResult();
        }
        catch (OperationCanceledException) when (deadline.Passing.IsCancellationRequested)
        {
            return null;
        }
    }

    private int GiveUp(Deadline deadline, bool isJson, bool writesFiles)
    {
        Outcome outcome = Outcome.Of(new Problem(), deadline.Stopped, sense: 1) with { BuildTime = deadline.Elapsed };
        _terminal.Output.WriteLine(isJson ? outcome.ToJson() : outcome.ToText());
        _terminal.Log.WriteLine($"warning: it was stopped while reading and building{(writesFiles ? ", so no file was written" : "")}.");
        return ExitStatus.EndedOtherwise;
    }

    private Outcome Solve(Job job, SolveRequest request)
    {
        Stopwatch clock = Stopwatch.StartNew();
        _terminal.CanStop = true;
        Outcome outcome = job.Solve(request);
        _terminal.CanStop = false;
        return outcome.SolveTime > TimeSpan.Zero ? outcome : outcome with { SolveTime = clock.Elapsed };
    }

    private TimeSpan? TimeLimit(ParseResult arguments) =>
        arguments.GetValue(_timeLimit) is < EndlessSeconds and double seconds ? TimeSpan.FromSeconds(seconds) : null;

    private long SumOverRanks(long own)
    {
        double sum = own;
        Ranks.Sum(new(ref sum));
        return (long)sum;
    }
}
