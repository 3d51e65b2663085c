using static System.FormattableString;

namespace Ipld.Columns.Groups;

/// <summary>One worker's side of the user's pricer: it asks about a batch, and merges the answers in as inactive columns.</summary>
internal sealed class ColumnGenerator(IColumnPricer pricer, Buffer<double> capacities, bool hasCosts, BufferPool pool) : ColumnPricing
{
    /// <summary>A threshold is at most this multiple of a known column's price, which the pricer may sum in another order.</summary>
    public const double BelowRounding = 1 - 1e-13;

    // A generated column is forgotten once it has been inactive for more than this many iterations. Prices swing for a few, and a column
    // that is forgotten sooner is often generated again.
    private const int MostAge = 9;

    private Buffer<Offer> _offers;
    private Buffer<Request> _requests;
    private Buffer<double> _prices;
    private GroupBatch? _batch;
    private ColumnScratch? _scratch;
    private double _costWeight;
    private int _offerCount;

    public override Range Groups => Batch.FirstGroup..(Batch.FirstGroup + Batch.Groups.Length);

    public override ReadOnlySpan<double> Prices => Batch is null ? default : _prices;

    public override double CostWeight => _costWeight;

    private GroupBatch Batch =>
        _batch ?? throw new InvalidOperationException("A pricing may be used only during the call that it was given to.");

    /// <summary>Drops the generated columns of a batch.</summary>
    public static void DropGenerated(GroupBatch batch, ColumnScratch scratch) => Merge(batch, default, default, mostAge: -1, scratch);

    /// <summary>Drops those that have long been inactive.</summary>
    public static void DropInactive(GroupBatch batch, ColumnScratch scratch) => Merge(batch, default, default, MostAge, scratch);

    /// <summary>Asks the pricer for columns that are cheaper than any known, in a batch whose columns have these prices.</summary>
    [MethodImpl(Jit.Hot)]
    public void AskForCheaper(GroupBatch batch, Buffer<double> prices, double costWeight, ColumnScratch scratch)
    {
        Buffer<double> thresholds = scratch.ByGroup(batch.Groups.Length);
        for (int g = 0; g < thresholds.Length; g++)
            thresholds[g] = batch.Groups[g].Width > 0 ? BelowRounding * batch.LeastPrice(batch.Groups[g]) : 0;
        Generate(batch, prices, costWeight, thresholds, scratch);
    }

    /// <summary>Asks the pricer about a batch whose columns have these prices.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="prices">The rows' prices.</param>
    /// <param name="costWeight">See <see cref="ColumnPricing.CostWeight"/>.</param>
    /// <param name="byGroup">The thresholds. They are replaced by the least price of any column that the group did not have.</param>
    /// <param name="scratch">The worker's temporaries.</param>
    /// <param name="takesOffers">Whether the columns that it adds are wanted.</param>
    [MethodImpl(Jit.Hot)]
    public void Generate(
        GroupBatch batch, Buffer<double> prices, double costWeight, Buffer<double> byGroup, ColumnScratch scratch, bool takesOffers = true)
    {
        pool.Reserve(ref _requests, byGroup.Length);
        for (int g = 0; g < byGroup.Length; g++)
            _requests[g] = new() { Threshold = byGroup[g], LeastOffered = double.PositiveInfinity, LastOffer = -1 };
        (_batch, _prices, _costWeight, _scratch, _offerCount) = (batch, prices, hasCosts ? costWeight : 0, scratch, 0);
        try
        {
            pricer.Price(this);
        }
        finally
        {
            _batch = null;
            scratch.Index.Forget();
        }

        for (int g = 0; g < byGroup.Length; g++)
            byGroup[g] = double.MinNative(_requests[g].Bound, _requests[g].LeastOffered);
        if (_offerCount > 0 && takesOffers)
            Merge(batch, _requests, _offers.First(_offerCount), MostAge, scratch);
    }

    [MethodImpl(Jit.Hot)]
    public override double Threshold(int group) => RequestOf(group).Threshold;

    [MethodImpl(Jit.Hot)]
    public override void Bound(int group, double price) => RequestOf(group).Bound =
        price >= 0 ? price : throw new ArgumentException(Invariant($"The price {price} of group {group} is not 0 or more."), nameof(price));

    [MethodImpl(Jit.Hot)]
    public override void Add(int group, double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries = default)
    {
        ref Request request = ref RequestOf(group);
        ColumnProblem.CheckColumn(cost, rows, entries, capacities.Length);
        Column column = new() { Cost = hasCosts ? cost : 0, Price = _costWeight * cost, IsGenerated = true };
        double reach = double.PositiveInfinity;
        for (int k = 0; k < rows.Length; k++)
        {
            column.Price += entries.IsEmpty ? _prices[rows[k]] : entries[k] * _prices[rows[k]];
            reach = double.MinNative(reach, entries.IsEmpty ? capacities[rows[k]] : capacities[rows[k]] / entries[k]);
        }

        column.Reach = Column.ReachOf(reach, Batch.Groups[group - Batch.FirstGroup]);
        column.Leaf = _scratch!.Index.Insert(Batch.Tree, rows, entries);
        pool.Reserve(ref _offers, _offerCount + 1L, keep: _offerCount);
        _offers[_offerCount] = new(column, request.LastOffer);
        (request.LastOffer, request.LeastOffered) = (_offerCount++, double.MinNative(request.LeastOffered, column.Price));
    }

    /// <summary>Rebuilds a batch's columns without the old and inactive ones, and with the offers that are new.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Merge(GroupBatch batch, Buffer<Request> requests, Buffer<Offer> offers, int mostAge, ColumnScratch scratch)
    {
        Buffer<Column> old = batch.Columns, merged = scratch.Columns(old.Length + offers.Length);
        int count = 0, dropped = 0;
        for (int g = 0; g < batch.Groups.Length; g++)
        {
            ref Group group = ref batch.Groups[g];
            int first = count;
            for (int j = group.First; j < group.End; j++)
            {
                ref Column column = ref old[j];
                bool isStale = column.Age > mostAge && (mostAge < 0 || column.X + column.Saved[0] + column.Saved[1] == 0);

                // The pricer's promise does not cover a column that the group had, so a cheaper one must stay.
                if (column.IsGenerated && isStale && (requests.IsEmpty || column.Price > requests[g].Bound))
                    dropped++;
                else
                    merged[count++] = column;
            }

            for (int offer = offers.IsEmpty ? -1 : requests[g].LastOffer; offer >= 0; offer = offers[offer].Earlier)
            {
                if (!Contains(merged.Span[(first + 1)..count], offers[offer].Column))
                    merged[count++] = offers[offer].Column;
            }

            (group.First, group.End) = (first, count);
        }

        batch.Replace(merged.First(count));
        if (dropped > 0)
            batch.Prune(scratch);
        if (batch.Tree.NeedsSorting)
            batch.SortTree(scratch);
    }

    [MethodImpl(Jit.Inline)]
    private static bool Contains(ReadOnlySpan<Column> columns, in Column wanted)
    {
        foreach (ref readonly Column column in columns)
        {
            if (column.Leaf == wanted.Leaf && column.Cost == wanted.Cost)
                return true;
        }

        return false;
    }

    [MethodImpl(Jit.Inline)]
    private ref Request RequestOf(int group)
    {
        int g = group - Batch.FirstGroup;
        if ((uint)g >= (uint)Batch.Groups.Length)
            throw new ArgumentOutOfRangeException(nameof(group), group, "The group is not among those that are asked about.");
        return ref _requests[g];
    }

    private struct Request
    {
        public double Threshold, Bound, LeastOffered;
        public int LastOffer;
    }

    /// <summary>A column from the pricer, and the group's offer before it or −1.</summary>
    private readonly record struct Offer(Column Column, int Earlier);
}
