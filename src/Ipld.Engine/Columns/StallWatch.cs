namespace Ipld.Columns;

/// <summary>Tells when none of the measures of a solve's progress has set a clear record for a while.</summary>
internal struct StallWatch()
{
    // A record is below this share of the last, and a solve has stalled after so many iterations with none.
    private const double Record = 0.8;
    private const int Patience = 20;

    private const double Caution = 0.02;

    private (double Gap, double BestGap, double Overload, double Unsettled) _records =
        (double.MaxValue, double.MaxValue, double.MaxValue, double.MaxValue);
    private int _idle;

    /// <summary>How often it has stalled.</summary>
    public int Stalls { get; private set; }

    /// <summary>
    /// The share of its usual liberties that a step may take, in passing 0 and in leaving cheap columns dormant. Each stall cuts it, which
    /// brings the method nearer to the textbook's.
    /// </summary>
    public readonly double Boldness => Math.Pow(Caution, Stalls);

    /// <summary>Takes one iteration's measures, each of which should fall to 0.</summary>
    public bool HasStalled(double gap, double bestGap, double overload, double unsettled)
    {
        bool hasRecord = Beats(gap, ref _records.Gap) | Beats(bestGap, ref _records.BestGap)
            | Beats(overload, ref _records.Overload) | Beats(unsettled, ref _records.Unsettled);
        _idle = hasRecord ? 0 : _idle + 1;
        if (_idle < Patience * (Stalls + 1))
            return false;
        (_idle, Stalls) = (0, Stalls + 1);
        return true;
    }

    private static bool Beats(double value, ref double record)
    {
        bool beats = Math.Max(value, 0) < Record * record;
        record = beats ? Math.Max(value, 0) : record;
        return beats;
    }
}
