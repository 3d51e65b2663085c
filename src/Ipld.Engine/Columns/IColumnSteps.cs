namespace Ipld.Columns;

/// <summary>What a review found at the present point.</summary>
/// <param name="Value">The objective.</param>
/// <param name="Lagrangian">The bound that the present prices prove.</param>
/// <param name="Difference">The objective less that bound. Under utilisation θ stands for the objective.</param>
/// <param name="Overload">The sum of the loads above their rows' limits.</param>
/// <param name="OverloadWorth">The same with each row's overload times its price.</param>
/// <param name="IsSettled">Whether every total under a steep utility is where the prices put it.</param>
internal readonly record struct Standing(
    Valuation Value, double Lagrangian, double Difference, double Overload, double OverloadWorth, bool IsSettled);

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

    /// <summary>The rule by which the next step will wake columns.</summary>
    Turnover Turnover { get; }

    /// <summary>Finds the next step, unless it has a reason to halt.</summary>
    Halt Step(in Standing standing);
}
