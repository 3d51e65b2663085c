namespace Ipld.Blocks;

/// <summary>One term of the objective, over a whole batch.</summary>
internal abstract class Term
{
    /// <summary>Returns the value at x, adds the gradient, and refreshes the term's pieces of the Newton matrix.</summary>
    public abstract double Evaluate(Buffer<double> x, Buffer<double> gradient);

    /// <summary>In place of an evaluation while the objective is left out: takes its low-rank rows out of the Newton matrix.</summary>
    public virtual void Omit()
    {
    }

    /// <summary>One over the longest step from the last point evaluated over which the term's Newton model can be trusted.</summary>
    public virtual double StepRatio(Buffer<double> x, Buffer<double> direction) => 0;

    /// <summary>Clears the entries of a direction along which the term is not known to be linear. By default, all.</summary>
    public virtual void RestrictRay(Buffer<double> ray) => ray.Clear();

    /// <summary>Adds its slope along such a direction.</summary>
    public virtual void AddRaySlope(Buffer<double> ray, ref RaySlope slope)
    {
    }
}

/// <summary>
/// A term that is a sum over variables, and can be minimised exactly against a linear one. The dual bound keeps one such term
/// whole and replaces the others by their tangents, which convexity puts below them.
/// </summary>
internal interface ISeparableTerm
{
    /// <summary>Where the term alone is least, if that is a good place to start.</summary>
    Operand? Minimizer { get; }

    /// <summary>
    /// With h this term and r the Lagrangian's gradient at x, the sum is <c>−min [h(v) − h(x) + (r − h′(x))·(v − x)]</c> over the box.
    /// The maximum is the largest |r| among variables where that has no finite value; those add |r·x| instead.
    /// </summary>
    Totals<double> MostDescent(BoxView box, Buffer<double> gradient);
}
