using Ipld.Columns.Groups;
using Ipld.Columns.Pairs;
using Ipld.Modeling;

namespace Ipld.Columns.Rows;

/// <summary>
/// The paper's φ, for the column method. A term says what the loads cost, and which load goes with each price y on the central path.
/// The Newton system needs that relation only in linear form: after a step, row r wants the load <c>wanted + Θ·Δy</c>. A term may keep
/// variables and barriers of its own to find those two numbers. Methods that take a row are called only for the open ones.
/// </summary>
/// <remarks>The defaults are those of a smooth φ that has no limits and no variables of its own.</remarks>
internal abstract class RowTerm(RowState rows)
{
    /// <summary>A load that a limited curve cannot take is a violation, and is charged as if it had this utilisation.</summary>
    protected const double NearlyFull = 0.999;

    /// <summary>The number of complementary pairs that each row has.</summary>
    public virtual int PairsARow => 0;

    /// <summary>Whether φ adds to the objective, rather than only limiting the loads.</summary>
    public virtual bool HasCost => true;

    /// <summary>The curve that φ is on each row, if it is one.</summary>
    public virtual RowCurve? Curve => null;

    /// <summary>Whether no load may pass its capacity, so that floors may fail to fit.</summary>
    public bool HasLimits => Curve is not { IsLimited: false };

    /// <summary>The multiple of its capacity that a row's load is meant to stay within.</summary>
    public virtual double Level => 1;

    /// <summary>
    /// If the rows share a variable θ, the load that each wants more for a unit of θ; and otherwise empty. θ's own condition is then that
    /// a step does not change the product of this vector with y.
    /// </summary>
    public virtual Buffer<double> SharedColumn => default;

    /// <summary>M, the cost of a unit of overload, if the term relaxes hard limits by a penalty; and otherwise 0.</summary>
    public virtual double Penalty => 0;

    /// <summary>No start raises a price above this.</summary>
    public virtual double MostStartPrice => double.PositiveInfinity;

    protected RowState Rows => rows;

    /// <summary>The whole objective, given the groups' part of it and the loads.</summary>
    /// <remarks>By default it is that of the <see cref="Curve"/>, or the groups' part alone.</remarks>
    [MethodImpl(Jit.Hot)]
    public virtual Valuation ValueOf(in Valuation ofGroups, Buffer<double> loads)
    {
        if (Curve is not { } curve)
            return ofGroups;
        double sum = 0;
        for (int r = 0; r < rows.Count; r++)
        {
            (double load, double capacity) = (loads[r], rows.Capacities[r]);
            sum += load > 0 && capacity > 0
                ? curve.Cost(r, curve.IsLimited && load >= capacity ? NearlyFull * capacity : load, capacity)
                : 0;
        }

        Valuation value = ofGroups;
        value.Add(Valuation.Of(sum));
        return value;
    }

    /// <summary>φ*(y). The groups' part of the Lagrangian, less this, is a lower bound on the optimum.</summary>
    /// <remarks>By default it is that of the <see cref="Curve"/>, or of hard capacities.</remarks>
    [MethodImpl(Jit.Hot)]
    public virtual double Conjugate()
    {
        if (Curve is not { } curve)
            return rows.Worth();
        double sum = 0;
        for (int r = 0; r < rows.Count; r++)
            sum += rows.IsOpen(r) ? curve.ConjugateAbove(r, rows.Y[r], rows.Capacities[r]) : 0;
        return sum;
    }

    /// <summary>The objective that the steps are reducing, given the true one at the iterate and the groups' part of that.</summary>
    public virtual double ObjectiveOfIterate(double objective, double ofGroups) => objective;

    /// <summary>Under a curve, the y that goes with a row's present load at a cold start.</summary>
    public virtual double SuggestedPrice(int row) => 0;

    /// <summary>The factor that turns y into the derivatives of this objective with respect to the capacities.</summary>
    public virtual double PriceScale(double objective) => 1;

    /// <summary>The worst excess of these loads over a hard limit, as a multiple of the row's capacity.</summary>
    public virtual double Violation(Buffer<double> loads) => 0;

    /// <summary>The factor that takes this load to its hard limit, or 1 if there is none. It is also called for closed rows.</summary>
    public virtual double FactorToFit(int row, double load) => 1;

    /// <summary>The load up to which a row can be filled at no cost, at a point with this load and objective.</summary>
    public virtual double FreeLimit(int row, double load, double objective) => load;

    /// <summary>How far the iterate's load is above the row's limit, or 0.</summary>
    public virtual double Overload(int row) => 0;

    /// <summary>Forgets its own variables, because the steps begin again from the present loads and prices.</summary>
    /// <param name="leastPenalty">The least that a unit of overload should cost.</param>
    /// <param name="keepsPenalty">Whether a larger penalty that it already has should stay.</param>
    public virtual void Begin(double leastPenalty, bool keepsPenalty)
    {
    }

    /// <summary>Makes <see cref="Level"/> fit the present loads, if it is a variable.</summary>
    public virtual void FitLevel()
    {
    }

    /// <summary>Puts a row near the central path, changing its price as little as it can.</summary>
    /// <param name="row">The row.</param>
    /// <param name="product">Its ω·t.</param>
    /// <param name="mostSlack">A full row gets a slack of at most this multiple of its limit.</param>
    /// <param name="mostPrice">Its price is not raised above this. Its slack grows instead.</param>
    public abstract void Recentre(int row, double product, double mostSlack, double mostPrice);

    /// <summary>The sum of the products of a row's pairs.</summary>
    public virtual double Complementarity(int row) => 0;

    /// <summary>The row's own part of the gap, <c>φ(load) + φ*(y) − y·load</c>, in magnitude.</summary>
    public abstract double Gap(int row);

    /// <summary>Θ, by how much the load that the row wants rises with its price.</summary>
    public abstract double Diagonal(int row, ColumnTuning tuning);

    /// <summary>Aims at a correction's targets, and returns <c>load + stepLoad − wanted</c>.</summary>
    public abstract double Aim(int row, in Correction correction, double stepLoad);

    /// <summary>Completes the row's part of the direction, given its Δy, and adds its pairs to the outlook.</summary>
    public abstract void Complete(int row, double priceStep, ColumnTuning tuning, ref StepOutlook outlook);

    /// <summary>One over the longest part of that direction which keeps the row's variables positive.</summary>
    public abstract double Ratio(int row);

    /// <summary>Moves a row's price, and its own variables, along that direction.</summary>
    public abstract void Advance(int row, in Move move);

    /// <summary>Changes θ.</summary>
    public virtual void AdvanceShared(double change)
    {
    }

    /// <summary>Brings the prices into the domain of φ*, after any change to them.</summary>
    public virtual void ProjectPrices()
    {
    }

    /// <summary>Multiplies M by a factor.</summary>
    public virtual void RaisePenalty(double factor)
    {
    }

    /// <summary>M times the overloads that a larger M would have to remove.</summary>
    public virtual double PersistentPenalty() => 0;
}
