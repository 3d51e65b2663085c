namespace Ipld.Core;

/// <summary>Ends a solve whose point is proved optimal, once further steps have stopped polishing it.</summary>
/// <param name="gain">A point gains if its polishing error is below this multiple of the least so far.</param>
internal struct PolishWatch(double gain)
{
    /// <summary>The gain to expect of Newton steps near an optimum.</summary>
    public const double Halving = 0.5;

    // The solve ends after this many points in a row with no gain. One alone may be a short step.
    private const int Patience = 2;

    // If the optimum is 0, gap/objective stays near 1 however small both become. Above this error the gap itself shows the gain.
    private const double ErrorAtZero = 0.1;

    private double _leastError = double.PositiveInfinity, _leastGap = double.PositiveInfinity;
    private int _sinceGain;

    /// <summary>Takes one more point's polishing error and absolute gap.</summary>
    public bool HasStopped(double error, double gap)
    {
        bool isFallingToZero = error > ErrorAtZero && gap > 0 && gap < gain * _leastGap;
        bool hasGained = isFallingToZero || error < gain * _leastError;
        _leastGap = isFallingToZero ? gap : _leastGap;
        _leastError = hasGained ? Math.Min(error, _leastError) : _leastError;
        _sinceGain = hasGained ? 0 : _sinceGain + 1;
        return _sinceGain >= Patience;
    }
}
