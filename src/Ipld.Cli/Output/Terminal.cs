namespace Ipld.Cli.Output;

/// <summary>The command's surroundings: where results go, where progress and warnings go, the user's Ctrl-C, and the other ranks.</summary>
internal sealed class Terminal(TextWriter output, TextWriter log, CancellationToken cancellation = default)
{
    private readonly List<string> _warnings = [];
    private volatile bool _canStop;

    /// <summary>Opens what a file named <c>-</c> stands for.</summary>
    public Func<Stream> Input { get; init; } = Console.OpenStandardInput;

    public IReadOnlyList<string> Warnings => _warnings;

    public TextWriter Output => Ranks.Rank == 0 ? output : TextWriter.Null;

    public TextWriter Log => Ranks.Rank == 0 ? log : TextWriter.Null;

    public CancellationToken Cancellation => cancellation;

    /// <summary>The processes of this run. Only rank 0 prints and writes files.</summary>
    public Ranks Ranks { get; set; } = Ranks.Alone;

    /// <summary>The cores that are this process's to use.</summary>
    public int Cores => Math.Max(1, Environment.ProcessorCount / ((Ranks as MpiRanks)?.CountOnThisMachine ?? 1));

    /// <summary>Whether the run would now answer <see cref="Cancellation"/> with a result.</summary>
    public bool CanStop
    {
        get => _canStop;
        set => _canStop = value;
    }

    public void Warn(string message)
    {
        _warnings.Add(message);
        Log.WriteLine($"warning: {message}");
    }
}
