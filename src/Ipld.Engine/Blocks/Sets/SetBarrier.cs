namespace Ipld.Blocks;

/// <summary>
/// A set's constraints beyond its bounds, with their slacks and multipliers. Each method is that set's part in the
/// <see cref="Run"/> method of the same name, and reads the point and direction from the run's parts.
/// </summary>
internal abstract class SetBarrier
{
    /// <summary>The barrier parameter ν.</summary>
    public abstract double Degree { get; }

    /// <summary>By how much x falls short of each of the set's equations, as of the last <see cref="Linearize"/>.</summary>
    public virtual ReadOnlySpan<double> Shortfalls => default;

    /// <summary>How far its slacks are from agreeing with x, as of the last <see cref="Linearize"/>.</summary>
    public virtual double Infeasibility => 0;

    /// <summary>Gives x slacks that are strictly inside. It moves a <paramref name="trusted"/> x only if it must.</summary>
    public abstract void Enter(bool trusted);

    /// <summary>Moves a warm x about as far inside as the central path for t would have it, against this gradient.</summary>
    public virtual void Loosen(double t, Buffer<double> gradient) => Enter(trusted: true);

    /// <summary>Puts the multipliers on the central path for t.</summary>
    public abstract void Centre(double t);

    /// <summary>Refreshes its pieces of the Newton matrix, and adds its part of the affine step's right-hand side.</summary>
    public abstract void Linearize(Buffer<double> gradient, ref Tally tally);

    /// <summary>Called after each solve that adds to the direction, while the system still holds its coefficients.</summary>
    public virtual void NoteStep()
    {
    }

    /// <summary>Turns <paramref name="gradient"/> into that of a Lagrangian in which only the bounds remain, and adds what that costs.</summary>
    public abstract void Relax(Buffer<double> gradient, ref Tally tally);

    /// <summary>Remembers the affine step, and tallies where it leads.</summary>
    public abstract void Predict(ref Tally tally);

    /// <summary>Adds the barrier's gradient for <paramref name="target"/>.</summary>
    public abstract void AddGradient(ComplementarityTarget target, Buffer<double> gradient);

    /// <summary>Tallies how far the corrected step may go.</summary>
    public abstract void Limit(ComplementarityTarget target, ref Tally tally);

    /// <summary>Moves the slacks and multipliers. It is called before x moves.</summary>
    public abstract void Move(StepLengths stride);

    /// <summary>The relative error by which a direction misses being a ray of the set. By default the set has none, and it is cleared.</summary>
    public virtual double Recede(Buffer<double> ray)
    {
        ray.Clear();
        return 0;
    }
}
