using Ipld.Blocks.Rows;

namespace Ipld.Blocks.Batches;

/// <summary>
/// A set's constraints beyond its bounds, with their slacks and multipliers. It reads the point and the direction from the
/// batch's parts. An iteration calls the methods from <see cref="Linearize"/> to <see cref="Move"/> in the order given here.
/// </summary>
internal abstract class SetBarrier
{
    /// <summary>The barrier parameter ν.</summary>
    public abstract double Degree { get; }

    /// <summary>Whether the set mixes its variables, as a cone does, so that they share one scale and a ray must hold them all.</summary>
    public virtual bool HasOneScale => false;

    /// <summary>The local system that the set brings, if it makes up all of B.</summary>
    public virtual LocalSystem? OwnSystem => null;

    /// <summary>b − Ex for the set's equations, as of the last <see cref="Linearize"/>.</summary>
    public virtual ReadOnlySpan<double> EquationResiduals => default;

    /// <summary>How far its slacks are from agreeing with x, as of the last <see cref="Linearize"/>.</summary>
    public virtual double Infeasibility => 0;

    /// <summary>Marks by a 1 each variable that one of its rows holds at a lower bound of 0.</summary>
    public virtual void MarkHeldAtZero(Buffer<double> isHeld)
    {
    }

    /// <summary>May offer a size for each variable, from the extent of the set.</summary>
    public virtual void SuggestSizes(Buffer<double> sizes)
    {
    }

    /// <summary>Adds its own rows' votes to a round of the search for sizes, given the last round's logarithms.</summary>
    public virtual void AddImpliedSizes(Buffer<double> sizes, Seed seed, Buffer<double> sums, Buffer<double> counts)
    {
    }

    /// <summary>Raises the ratio to the largest of its rows' floors over what they reach with variables of these magnitudes.</summary>
    public virtual void AddFloors(Buffer<double> reaches, ref double ratio)
    {
    }

    /// <summary>Takes the scales of its own rows from the sizes that the search ended with.</summary>
    public virtual void FinishSizes(Buffer<double> sizes)
    {
    }

    /// <summary>Adds its own rows to the norms of the columns, in a round of Ruiz's equilibration.</summary>
    public virtual void AddColumnNorms(Buffer<double> norms)
    {
    }

    /// <summary>Ends that round for its own rows, given the box's point nearest to 0 and the movable variables' scales.</summary>
    public virtual void Equilibrate(bool isFirst, Buffer<double> nearest, Buffer<double> movable, ref Equilibrium result)
    {
    }

    /// <summary>After that and <see cref="Enter"/>, gives its rows slacks of at least this distance, in equilibrated units.</summary>
    public virtual void Widen(double distance)
    {
    }

    /// <summary>
    /// Takes part in a round of the search for a packing problem's centre: it prices its own rows by their loads at x, or by their
    /// limits alone in the first round, and adds that to the pull on each variable. False if it is no packing set.
    /// </summary>
    public virtual bool TryAddPackingPrices(bool isFirst, Buffer<double> pull) => false;

    /// <summary>After that search and <see cref="Enter"/>, gives its rows the slacks that their prices stand for.</summary>
    public virtual void TightenToPackingPrices()
    {
    }

    /// <summary>Gives x slacks that are strictly inside. It moves a <paramref name="trusted"/> x only if it must.</summary>
    public abstract void Enter(bool trusted);

    /// <summary>Takes its rows' multipliers from those of all polytopes, and adds their part of the Lagrangian's gradient.</summary>
    public virtual void ImportPrices(Buffer<double> all, Buffer<double> gradient)
    {
    }

    /// <summary>After that, gives its rows the slacks that go with those multipliers. It leaves x as it is.</summary>
    public virtual void LoosenRows(Loosening by)
    {
    }

    /// <summary>Moves a warm x about as far inside as the central path would have it, against this gradient.</summary>
    public virtual void Loosen(Loosening by, Buffer<double> gradient) => Enter(trusted: true);

    /// <summary>Puts the multipliers on the central path for t.</summary>
    public abstract void Centre(double t);

    /// <summary>Refreshes its pieces of the Newton matrix, and adds its part of the affine step's right-hand side.</summary>
    public abstract void Linearize(Buffer<double> gradient, ref BarrierMeasures measures);

    /// <summary>Adds its constraints to the Lagrangian with these slopes, so that only the bounds remain to be minimised over.</summary>
    public abstract void Relax(in Slopes slopes, ref DualBoundTerms bound);

    /// <summary>Writes the multipliers of its rows in the last <see cref="Relax"/>, among those of all polytopes.</summary>
    public virtual void ExportPrices(Buffer<double> all)
    {
    }

    /// <summary>Called after each solve that adds to the direction, to take up that solve's multipliers.</summary>
    public virtual void AfterSolve(LocalSystem system)
    {
    }

    /// <summary>Remembers the direction as the affine step, and adds where it leads.</summary>
    public abstract void Predict(ref AffineStep step);

    /// <summary>Adds the barrier's gradient for <paramref name="target"/>.</summary>
    public abstract void AddGradient(ComplementarityTarget target, Buffer<double> gradient);

    /// <summary>The ratio test of the corrected step.</summary>
    public abstract void Limit(ComplementarityTarget target, ref StepRatios ratios);

    /// <summary>Shifts its targets as <see cref="TargetShifts.Add"/> does, if it is polyhedral, and adds the gradient of that.</summary>
    public virtual void ShiftTargets(StepLengths trial, Buffer<double> gradient)
    {
    }

    /// <summary>Takes that back, and adds the gradient of doing so.</summary>
    public virtual void TakeBackShift(Buffer<double> gradient)
    {
    }

    /// <summary>Moves the slacks and multipliers. It is called before x moves.</summary>
    public abstract void Move(StepLengths lengths);

    /// <summary>In place of <see cref="Move"/>: forgets what its solves have added to the multipliers since the point.</summary>
    public virtual void DropStep()
    {
    }

    /// <summary>Takes in its rows at another point than the iterate. By default the set is not known to hold a smaller x.</summary>
    public virtual void AddOverload(Buffer<double> x, ref Overload overload) => overload.Largest = double.PositiveInfinity;

    /// <summary>The relative error by which a direction misses being a ray of the set. A set with no rays clears it.</summary>
    public virtual double RayError(Buffer<double> ray)
    {
        ray.Clear();
        return 0;
    }
}
