using Ipld.Cli.Output;

namespace Ipld.Cli.Reports;

/// <summary>A model's own parts of the page that <c>--report</c> writes.</summary>
internal interface IReported
{
    /// <summary>Which solve the outcome and the convergence are of, as a sentence, if there were several.</summary>
    string? WhichSolve { get; }

    /// <summary>Begins the page, whether or not there is a point.</summary>
    void Introduce(Page page, Outcome outcome);

    /// <summary>Ends the page with what the model has to show of its point.</summary>
    void Illustrate(Page page, Outcome outcome);
}
