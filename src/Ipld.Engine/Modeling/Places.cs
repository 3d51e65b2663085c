namespace Ipld.Modeling;

/// <summary>
/// The places of a vector, of which runs are taken and given back. A run that was given back is a gap until it is taken again.
/// </summary>
internal sealed class Places
{
    // The same gaps in two orders: by place, to join neighbours, and by length, to find the shortest that is long enough.
    private readonly SortedSet<(int First, int Count)> _byPlace = [];
    private readonly SortedSet<(int Count, int First)> _byLength = [];

    /// <summary>The length of the vector, gaps included. It never falls.</summary>
    public int Length { get; private set; }

    public Run[] Gaps => [.. _byPlace.Select(gap => new Run(gap.First, gap.Count))];

    /// <summary>Where a run would start: in the shortest gap that holds it, or else at the end.</summary>
    public int Find(int count) =>
        count > 0 && _byLength.GetViewBetween((count, 0), (int.MaxValue, 0)).Min is { Count: > 0 } gap ? gap.First : Length;

    /// <summary>Takes a run that starts at the end, or where <see cref="Find"/> said.</summary>
    public void Take(Run run)
    {
        if (run.First == Length)
        {
            Length = checked(Length + run.Count);
            return;
        }

        Run gap = LastGapUpTo(run.First);
        Close(gap);
        Open(new(run.End, gap.End - run.End));
    }

    public void GiveBack(Run run)
    {
        if (run.Count == 0)
            return;
        (Run before, Run after) = (LastGapUpTo(run.First), LastGapUpTo(run.End));
        int first = before.Count > 0 && before.End == run.First ? Close(before).First : run.First;
        int end = after.Count > 0 && after.First == run.End ? Close(after).End : run.End;
        Open(new(first, end - first));
    }

    /// <summary>The last gap that starts at or before a place, or an empty run.</summary>
    private Run LastGapUpTo(int place)
    {
        (int first, int count) = _byPlace.GetViewBetween((0, 0), (place, int.MaxValue)).Max;
        return new(first, count);
    }

    private void Open(Run gap)
    {
        if (gap.Count == 0)
            return;
        _byPlace.Add((gap.First, gap.Count));
        _byLength.Add((gap.Count, gap.First));
    }

    private Run Close(Run gap)
    {
        _byPlace.Remove((gap.First, gap.Count));
        _byLength.Remove((gap.Count, gap.First));
        return gap;
    }
}
