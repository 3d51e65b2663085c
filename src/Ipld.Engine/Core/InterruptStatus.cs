using Ipld.Execution;

namespace Ipld.Core;

internal static class InterruptStatus
{
    /// <summary>The status of a solve whose interrupt has been raised.</summary>
    public static SolveStatus Status(this Interrupt interrupt) => interrupt.IsCancelled ? SolveStatus.Cancelled : SolveStatus.TimeLimit;
}
