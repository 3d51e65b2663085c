using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>What is true of the blocks of all ranks, and decides which attempts are made.</summary>
internal sealed class ProblemTraits(ProblemStatement problem, SolverOptions options)
{
    private readonly Ranks _ranks = problem.Ranks;
    private bool _isCurvedHere, _allowsProjectedNewtonHere, _hasOwnScalesHere, _isUnboundedHere;

    /// <summary>The number of variables.</summary>
    public double Variables { get; } = problem.Ranks.Sum(problem.PresentVariables);

    /// <summary>Whether every block <see cref="Block.NeedsScaling"/>.</summary>
    public bool NeedsScaling { get; } = !problem.Ranks.Any(Array.Exists(problem.Blocks, block => !block.NeedsScaling));

    public bool HasCones { get; } = problem.Ranks.Any(Array.Exists(problem.Blocks, block => block.Set.IsCone));

    /// <summary>Whether it is a linear or quadratic program whose start the solver chooses.</summary>
    public bool IsQuadraticProgram => NeedsScaling && !HasCones;

    public bool HasOnlyBoxes { get; } = !problem.Ranks.Any(Array.Exists(problem.Blocks, block => !block.Set.IsBox));

    /// <summary>Whether every set is polyhedral, and the solver may choose every block's start.</summary>
    public bool MayBePacking { get; } =
        !problem.Ranks.Any(Array.Exists(problem.Blocks, block => !block.Set.IsPolyhedral || block.Start is not null));

    /// <summary>Whether a block <see cref="Block.HasSparseForms"/> that are not just segments.</summary>
    public bool HasSparseForms { get; } =
        problem.Ranks.Any(Array.Exists(problem.Blocks, block => block.HasSparseForms && Segmentation.Find(block) is null));

    /// <summary>
    /// Whether every block's objective has only terms of low rank, so that it is nearly linear. Its rows are then seldom picked well.
    /// </summary>
    public bool HasFlatDirections { get; } = !problem.Ranks.Any(Array.Exists(problem.Blocks, block => !block.IsMostlyFlat));

    /// <summary>Whether a term binds its rows together.</summary>
    public bool HasJointTerms { get; } = Array.Exists(problem.RowGroups, group => group.Term.Joint is not null);

    /// <summary>Whether the master is free to do without H.</summary>
    public bool MayBeMatrixFree => options is { Method: Method.Adaptive, Master: MasterMethod.Auto } && !HasJointTerms;

    public bool IsAlone => _ranks.Count == 1;

    /// <summary>Whether every block's objective has some curvature.</summary>
    public bool IsCurved { get; private set; }

    /// <summary>Whether every block <see cref="Block.AllowsProjectedNewton"/>.</summary>
    public bool AllowsProjectedNewton { get; private set; }

    /// <summary>Whether every batch has an exact slave.</summary>
    public required bool HasExactSlaves { get; init; }

    /// <summary>Whether every block <see cref="Block.HasOwnScale"/>, and every row is a constraint.</summary>
    public bool HasOwnScales { get; private set; }

    /// <summary>Whether it <see cref="NeedsScaling"/>, and some variable lacks a bound.</summary>
    public bool IsUnboundedProgram { get; private set; }

    /// <summary>Whether no row has a cost.</summary>
    public bool HasOnlyConstraints { get; private set; }

    /// <summary>Takes up this rank's updates.</summary>
    public void Refresh()
    {
        _isCurvedHere = Array.TrueForAll(problem.Blocks, block => block.IsCurved);
        _allowsProjectedNewtonHere = Array.TrueForAll(problem.Blocks, block => block.AllowsProjectedNewton);
        _isUnboundedHere = Array.Exists(problem.Blocks, block => block.Set.Bounds.Upper.Max - block.Set.Bounds.Lower.Min > Floats.Huge);
        HasOnlyConstraints = Array.TrueForAll(problem.RowGroups, group => group.Term.IsConstraint);
        _hasOwnScalesHere = HasOnlyConstraints && Array.TrueForAll(problem.Blocks, block => block.HasOwnScale);
    }

    /// <summary>Pools what each rank knows. All must call it before a solve.</summary>
    public void Agree()
    {
        IsCurved = !_ranks.Any(!_isCurvedHere);
        AllowsProjectedNewton = !_ranks.Any(!_allowsProjectedNewtonHere);
        HasOwnScales = !_ranks.Any(!_hasOwnScalesHere);
        IsUnboundedProgram = NeedsScaling && _ranks.Any(_isUnboundedHere);
    }
}
