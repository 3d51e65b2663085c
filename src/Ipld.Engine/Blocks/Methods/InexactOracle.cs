using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Execution;

namespace Ipld.Blocks.Methods;

/// <summary>The paper's oracle: slaves solved to an accuracy δ give a gradient and a Hessian of the smoothed dual function.</summary>
internal sealed class InexactOracle(Iterate iterate, Oracle oracle, RowTerms terms, ProblemTraits traits, Interrupt interrupt)
{
    /// <summary>The number of variables among which the slaves' error is shared.</summary>
    public double Variables => Math.Max(1, traits.Variables);

    /// <summary>Solves the slaves at the iterate's prices, which leaves the gradient as its loads. Returns null if interrupted.</summary>
    public SlaveResult? TrySolveSlaves(double t, double delta)
    {
        double decrement = delta / (1 + delta);
        return iterate.TryEvaluate<SlavePass, SlaveResult>(new(iterate.Prices, t, decrement * decrement / Variables, interrupt));
    }

    /// <summary>Gives the master that gradient and the Hessian. False if it was interrupted.</summary>
    public bool TryModel(double objectiveScale) => !interrupt.Poll()
        && oracle.TryModelAllRows(NewtonModel.Exact, new(terms.Pieces, 0), iterate.Prices, iterate.Loads, objectiveScale);
}
