namespace Ipld;

/// <summary>The wall-clock time of a solve, by phase.</summary>
public readonly struct SolveTimes
{
    internal SolveTimes(TimeSpan setup, TimeSpan slave, TimeSpan hessian, TimeSpan factorization, TimeSpan master, TimeSpan total)
    {
        Setup = setup;
        Slave = slave;
        Hessian = hessian;
        Factorization = factorization;
        Master = master;
        Total = total;
    }

    /// <summary>Making the solver. It is charged to the first solve only.</summary>
    public TimeSpan Setup { get; }

    /// <summary>Sweeps over the blocks.</summary>
    public TimeSpan Slave { get; }

    /// <summary>Assembling the dual Hessian.</summary>
    public TimeSpan Hessian { get; }

    /// <summary>Analysing and factoring it.</summary>
    public TimeSpan Factorization { get; }

    /// <summary>The rest of the master step.</summary>
    public TimeSpan Master { get; }

    /// <summary>All of these, and the checks between them.</summary>
    public TimeSpan Total { get; }

    internal SolveTimes Plus(SolveTimes other) => new(
        Setup + other.Setup, Slave + other.Slave, Hessian + other.Hessian, Factorization + other.Factorization, Master + other.Master,
        Total + other.Total);
}
