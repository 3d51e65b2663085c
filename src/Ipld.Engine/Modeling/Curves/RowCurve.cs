namespace Ipld;

/// <summary>
/// What a row's load costs, given the row's capacity. The cost is convex, is 0 with no load, and never falls as the load rises. A curve
/// does not change, so any number of problems and threads may share one.
/// </summary>
public abstract class RowCurve : ProblemPart
{
    private protected RowCurve()
    {
    }

    /// <summary>Whether the cost is infinite from the capacity on. Otherwise the capacity only gives the curve its scale.</summary>
    public virtual bool IsLimited => false;

    /// <summary>φ(load), for a load from 0 up and a positive capacity.</summary>
    public abstract double Cost(int row, double load, double capacity);

    /// <summary>
    /// φ*(price): the most that <c>price·load − φ(load)</c> can be. It is a row's part of the bound that some prices prove.
    /// </summary>
    public double Conjugate(int row, double price, double capacity) =>
        price - FirstSlope(row, capacity) is > 0 and double rise ? ConjugateAbove(row, rise, capacity) : 0;

    /// <summary>φ′(0), below which the row's price never is.</summary>
    internal abstract double FirstSlope(int row, double capacity);

    /// <summary>Whether φ is a straight line on this row, so that its price is always the first slope.</summary>
    internal abstract bool IsStraight(int row, double capacity);

    /// <summary>φ* at a price that is above the first slope by a positive rise.</summary>
    internal abstract double ConjugateAbove(int row, double rise, double capacity);
}
