namespace Ipld.Blocks.Batches;

/// <summary>One term of the objective, over a whole batch.</summary>
internal abstract class Term
{
    /// <summary>Returns the value at x, adds the gradient, and refreshes the term's pieces of the Newton matrix.</summary>
    public abstract ObjectiveValue Evaluate(Buffer<double> x, Buffer<double> gradient);

    /// <summary>Whether it is infinite at x = 0, so that it must be told of the variables that can only be 0.</summary>
    public virtual bool HasPoleAtZero => false;

    /// <summary>Leaves out each of its poles whose variables can only be 0. Those are marked by a 1, and the others by a 0.</summary>
    public virtual void SwitchOff(Buffer<double> isHeld)
    {
    }

    /// <summary>Declares which part of a slave with a closed form it is. False if it is none, or that part is taken.</summary>
    public virtual bool TryJoin(ClosedForm form) => false;

    /// <summary>In place of an evaluation while the objective is left out: takes its low-rank rows out of the Newton matrix.</summary>
    public virtual void Omit()
    {
    }

    /// <summary>One over the longest step from the last point evaluated over which the term's Newton model can be trusted.</summary>
    public virtual double StepRatio(Buffer<double> x, Buffer<double> direction) => 0;

    /// <summary>
    /// Adds the slope of a tangent at the last point evaluated, or at one nearby, and leaves the Newton matrix as it is.
    /// Returns how far that tangent is below the term at x.
    /// </summary>
    public abstract double AddTangent(Buffer<double> x, in Slopes slopes);

    /// <summary>By how much rounding made <see cref="Evaluate"/> overstate the value, for a term in which that can matter.</summary>
    public virtual double RoundingOfValue(Buffer<double> x) => 0;

    /// <summary>If it is a polynomial, adds the magnitudes of its slope at 0 and of its Hessian's diagonal.</summary>
    public virtual void AddCoefficients(Buffer<double> linear, Buffer<double> quadratic)
    {
    }

    /// <summary>Otherwise it may offer a size for each variable, over which it changes much.</summary>
    public virtual void SuggestSizes(Buffer<double> sizes)
    {
    }

    /// <summary>Clears the entries of a direction along which the term is not known to be linear. By default, all.</summary>
    public virtual void RestrictRay(Buffer<double> ray) => ray.Clear();

    /// <summary>Adds its slope along such a direction.</summary>
    public virtual void AddRaySlope(Buffer<double> ray, ref RaySlope slope)
    {
    }
}

/// <summary>The Lagrangian's gradient as it is being summed.</summary>
/// <param name="Gradient">The sums.</param>
/// <param name="Magnitudes">The same with every term added in magnitude. It is empty if they are not wanted.</param>
/// <param name="Negligible">A multiplier that adds less than this to the Lagrangian is to be taken as 0.</param>
internal readonly record struct Slopes(Buffer<double> Gradient, Buffer<double> Magnitudes = default, double Negligible = 0);

/// <summary>
/// A term that is a sum over variables, and can be minimised exactly against a linear one. The dual bound keeps one such term
/// whole and replaces the others by their tangents, which convexity puts below them.
/// </summary>
internal interface ISeparableTerm
{
    /// <summary>Where the term alone is least, if that is a good place to start.</summary>
    Operand? Minimizer { get; }

    /// <summary>
    /// With h this term and r the Lagrangian's gradient at x, finds <c>−min [h(v) − h(x) + (r − h′(x))·(v − x)]</c> over the box.
    /// The second sum is that, and may be infinite. In the first, a distant minimum counts as |r| times the size of x. The maximum
    /// is the largest of those that has no minimum at all, and the second is <see cref="DualBoundTerms.Displacement"/>.
    /// </summary>
    Totals<double> MostDescent(BoxView box, Operand sizes, Buffer<double> gradient);
}
