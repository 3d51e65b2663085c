using Ipld.Blocks.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Setup;

/// <summary>What stays the same through all of a solver's engines.</summary>
/// <param name="Options">The user's options.</param>
/// <param name="Algebra">The back end.</param>
/// <param name="Budget">A pool whose limit all the others share.</param>
/// <param name="Search">Finds a point at which a block's logarithms are defined.</param>
/// <param name="Interrupt">The deadline and the token of the running set-up or solve.</param>
internal sealed record EngineSetting(
    SolverOptions Options, LinearAlgebra Algebra, BufferPool Budget, DomainSearcher Search, Interrupt Interrupt)
{
    /// <summary>Checks that the options suit the rows, and that all ranks have the same.</summary>
    public void Check(ProblemStatement problem)
    {
        RowGroup? joint = Array.Find(problem.RowGroups, group => group.Term.Joint is not null);
        if (joint is not null && Options.Master is not (MasterMethod.Auto or MasterMethod.Fista))
        {
            throw new NotSupportedException(
                $"The {Options.Master} master serves terms that treat each row alone, and the {joint.Term.GetType().Name} from row "
                + $"{joint.FirstRow} does not. Choose Fista or Auto.");
        }

        // This is all that the ranks must share for their masters to reach the same bits.
        ShortStepOptions shortStep = Options.ShortStep;
        double[] shared =
        [
            problem.Rows, Kernel.Width, .. Algebra.Name, .. Algebra.FactorName, Options.Tolerance, Options.MaxIterations ?? -1,
            (int)Options.Method, (int)Options.Master, shortStep.InitialBarrier, shortStep.Beta, shortStep.SlaveAccuracy,
            shortStep.MasterAccuracy, shortStep.Sigma ?? 0,
        ];
        problem.Ranks.Meet(Purpose.Setup, Fingerprint.Of<double>(shared));
    }
}

/// <summary>Tells whether a problem's numbers have changed.</summary>
/// <param name="OfRows">How often those of the rows' terms have been updated.</param>
/// <param name="OfBlocks">How often those of the blocks' objectives and sets have.</param>
/// <param name="Constant">The objective's constant.</param>
internal readonly record struct Numbers(long OfRows, long OfBlocks, double Constant);

/// <summary>What a call to a solver has spent before an engine's solve: on setting up, and on a solve that failed.</summary>
internal readonly record struct Prelude(TimeSpan Setup, int Iterations = 0, SolveTimes Times = default);
