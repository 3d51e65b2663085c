using System.Diagnostics;

namespace Ipld.Benchmarks.Support;

/// <summary>Keeps the runtime's compiler out of what is timed.</summary>
internal static class Warming
{
    /// <summary>Repeats some work for long enough that its code has been compiled for the last time.</summary>
    public static void Repeat(Action work)
    {
        for (Stopwatch clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 1.5;)
            work();
    }
}
