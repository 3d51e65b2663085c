using Ipld.Columns.Groups;

namespace Ipld.Columns.Rows;

/// <summary>
/// φ is the largest <c>load/capacity</c>. That is the least θ with <c>load + s = θ·capacity</c>, so the rows are capacities that share the
/// variable θ. φ* is 0 where <c>Σ y·capacity = 1</c>, and infinite elsewhere.
/// </summary>
internal sealed class UtilisationTerm(RowState rows, BufferPool pool) : CapacityTerm(rows, pool)
{
    private double _level = 1;

    public override bool HasCost => true;

    public override double Level => _level;

    public override Buffer<double> SharedColumn => Rows.Capacities;

    public override Valuation ValueOf(in Valuation ofGroups, Buffer<double> loads) => Valuation.Of(Rows.LargestUtilisation(loads));

    public override double Conjugate() => 0;

    public override double ObjectiveOfIterate(double objective, double ofGroups) => _level;

    /// <summary>A unit of capacity raises a row's limit by θ.</summary>
    public override double PriceScale(double objective) => objective;

    public override double Violation(Buffer<double> loads) => 0;

    public override double FreeLimit(int row, double load, double objective) => objective * Rows.Capacities[row];

    public override void FitLevel() => _level = Rows.LargestUtilisation(Rows.Loads);

    public override void AdvanceShared(double change) => _level += change;

    public override void ProjectPrices()
    {
        if (Rows.Worth() is > 0 and double worth)
            Vectors.Scale(Rows.Y, 1 / worth);
    }
}
