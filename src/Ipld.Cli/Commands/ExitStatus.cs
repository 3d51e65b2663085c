namespace Ipld.Cli.Commands;

/// <summary>What the process returns.</summary>
internal static class ExitStatus
{
    public const int Optimal = 0, EndedOtherwise = 1, BadInput = 2;
}
