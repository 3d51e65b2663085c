using Ipld.Columns.Groups;
using Ipld.Columns.Pairs;

namespace Ipld.Columns.Methods;

/// <summary>What a review found at the present point.</summary>
/// <param name="Value">The objective.</param>
/// <param name="Difference">The objective that the steps are reducing, less the bound that the present prices prove.</param>
/// <param name="Overload">The sum of the loads above their rows' limits.</param>
/// <param name="OverloadWorth">The same with each row's overload times its price.</param>
/// <param name="OfGroups">The groups' part of the objective, less their part of the Lagrangian.</param>
internal readonly record struct Standing(Valuation Value, double Difference, double Overload, double OverloadWorth, double OfGroups);

/// <summary>Why a rule for steps has no further one.</summary>
internal enum Halt
{
    /// <summary>It has one.</summary>
    None,

    Interrupted,

    /// <summary>The prices prove that the floors do not fit.</summary>
    Infeasible,

    /// <summary>Its measure of progress has stopped falling.</summary>
    NoGain,
}

/// <summary>A rule for the steps of the column method.</summary>
internal interface IColumnSteps
{
    /// <summary>The last step, or none before the first. It has moved the rows, and leaves the columns to the next review.</summary>
    Move? Last { get; }

    /// <summary>The rule by which the next step lets columns enter.</summary>
    ColumnSelection Selection { get; }

    /// <summary>Finds the next step, unless it has a reason to halt.</summary>
    /// <param name="standing">What the review found.</param>
    /// <param name="isRetry">Whether a step from this point has been interrupted. Its progress has then been judged already.</param>
    Halt Step(in Standing standing, bool isRetry);
}
