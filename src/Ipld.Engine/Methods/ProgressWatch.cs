using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld.Methods;

/// <summary>Tells when an attempt has stopped getting anywhere. An impatient watch has another method to turn to, and so gives up early.</summary>
internal struct ProgressWatch(int patience)
{
    private double _leastError = double.PositiveInfinity, _leastViolation = double.PositiveInfinity, _leastBarrier = double.PositiveInfinity;
    private int _points, _sinceProgress, _shortSteps;

    /// <summary>Whether it is worth a sweep to look for a proof that there is no solution.</summary>
    public readonly bool IsStruggling => _shortSteps > 0 || _sinceProgress > 1 || HasStalled;

    public bool HasStalled { get; private set; }

    public void Add(in Assessment point, double t, StepLengths stride)
    {
        bool progressed = point.Error < 0.9 * _leastError || (point.Violation < 0.9 * _leastViolation && point.Violation > 1e-3 * point.Error)
            || t < 0.5 * _leastBarrier;
        if (progressed)
            (_leastError, _leastViolation, _leastBarrier) = (Math.Min(_leastError, point.Error), Math.Min(_leastViolation, point.Violation), Math.Min(_leastBarrier, t));

        _sinceProgress = progressed ? 0 : _sinceProgress + 1;
        _shortSteps = _points++ > 0 && Math.Min(stride.Primal, stride.Dual) < 0.1 ? _shortSteps + 1 : 0;
        HasStalled = double.IsNaN(point.Error) || (patience > 0 ? _sinceProgress > patience : _sinceProgress > 4 || _shortSteps > 3 || t > 100 * _leastBarrier || _points > 60);
    }
}
