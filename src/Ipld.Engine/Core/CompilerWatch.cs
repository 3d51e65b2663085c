using System.Diagnostics;
using System.Runtime;

namespace Ipld.Core;

/// <summary>
/// Says for how long to repeat some work until its code is final. The runtime first compiles a method roughly. After a pause it counts the
/// calls, and compiles the busy methods again in the background, twice if it profiles them. The watch begins when it is made.
/// </summary>
internal sealed class CompilerWatch
{
    // By default the runtime begins to count after 100 ms in which no method was new, and compiles again after 30 calls.
    private const int Calls = 32;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    // The host's other threads may keep the compiler busy for ever. And where a round takes this long, it is nearly all in the kernels,
    // which are final from their first call.
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(5), LongRound = TimeSpan.FromSeconds(0.5);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private long _methods = JitInfo.GetCompiledMethodCount();
    private TimeSpan _lastCompiled, _worked = -JitInfo.GetCompilationTime();
    private int _calmRounds;

    /// <summary>Is called after each round of the work. Code that was compiled ahead of time needs no more.</summary>
    public bool WantsAnotherRound()
    {
        (TimeSpan now, TimeSpan workedBefore) = (_clock.Elapsed, _worked);
        _worked = now - JitInfo.GetCompilationTime();
        if (JitInfo.GetCompiledMethodCount() is long methods && methods != _methods)
            (_methods, _lastCompiled) = (methods, now);
        _calmRounds = now - _lastCompiled < Pause ? 0 : _calmRounds + 1;
        return RuntimeFeature.IsDynamicCodeCompiled && _calmRounds < Calls && now < Longest && _worked - workedBefore < LongRound;
    }
}
