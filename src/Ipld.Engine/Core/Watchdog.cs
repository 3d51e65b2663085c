namespace Ipld.Core;

/// <summary>
/// Judges a run of steps by one measure of the distance from the answer. It compares the measure only with its own least value so far, so
/// the measure's units do not matter. A single step may lose, as long as a later one sets a new record.
/// </summary>
/// <param name="patience">The most steps in a row that may fail to set a record.</param>
/// <param name="gain">A record is a measure below this multiple of the last record.</param>
/// <param name="mostSetback">A measure above this multiple of the record shows at once that the steps have diverged.</param>
internal struct Watchdog(double patience, double gain, double mostSetback)
{
    private double _record = double.PositiveInfinity;
    private int _sinceRecord;

    /// <summary>Takes the measure after one more step, and returns whether the steps are still gaining.</summary>
    public bool Accepts(double measure)
    {
        bool isRecord = measure < gain * _record;
        (_record, _sinceRecord) = isRecord ? (measure, 0) : (_record, _sinceRecord + 1);
        return double.IsFinite(measure) && !(measure > mostSetback * _record) && _sinceRecord <= patience;
    }

    /// <summary>Forgets the record, because the problem that is measured has changed.</summary>
    public void Reset() => (_record, _sinceRecord) = (double.PositiveInfinity, 0);
}
