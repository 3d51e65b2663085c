using Ipld.Blocks.Master;

namespace Ipld.Blocks.Methods;

/// <summary>How an attempt on a linear, quadratic or cone program treats the size of x, which nothing tells in advance.</summary>
/// <param name="Boost">How many times further out it starts than the rows call for.</param>
/// <param name="RegularizesNorm">Whether the primal regularisation draws x towards 0, which stops it running off along a flat ray.</param>
/// <param name="ExpectsTypical">Whether x is expected to be as large as the typical limit, rather than the largest.</param>
/// <param name="DualRegularization">See <see cref="FullRowModel"/>.</param>
/// <param name="RegularizationFloor">The relative gap below which the primal regularisation stops falling with t.</param>
internal readonly record struct RestartSettings(
    double Boost, bool RegularizesNorm, bool ExpectsTypical, double DualRegularization, double RegularizationFloor = 1e-6)
{
    /// <summary>
    /// If not 0, hard rows give way by t·price/reach², where reach is this many typical costs over the row's scale. Where the rows leave
    /// no interior, prices otherwise grow until their rounding hides the gap.
    /// </summary>
    public double PriceReach { get; init; }

    /// <summary>Whether it does without the bold rules for a step, which have failed.</summary>
    public bool TakesTextbookSteps { get; init; }

    /// <summary>Whether an earlier start has failed. Plain steps then do better than those with Gondzio's correctors.</summary>
    public bool FollowsFailure { get; init; }

    /// <summary>In the order in which they are tried.</summary>
    public static RestartSettings[] All { get; } =
    [
        // As little regularisation as serves most programs.
        new(Boost: 1, RegularizesNorm: false, ExpectsTypical: false, DualRegularization: 1e-19),

        // For optimal faces that are unbounded, in x or in the prices.
        new(Boost: 1, RegularizesNorm: true, ExpectsTypical: true, DualRegularization: 1e-16) { PriceReach = 1e4, FollowsFailure = true },

        // For answers far larger than the data suggests.
        new(Boost: 1e3, RegularizesNorm: true, ExpectsTypical: false, DualRegularization: 1e-24) { FollowsFailure = true },

        // For free variables whose terms of the dual Hessian round the others away.
        new(Boost: 1, RegularizesNorm: true, ExpectsTypical: true, DualRegularization: 1e-16, RegularizationFloor: 0.1)
        {
            FollowsFailure = true,
        },
    ];

    /// <summary>The last resort of every problem: the first of those again, with textbook steps.</summary>
    public static RestartSettings Safeguard { get; } = All[0] with { TakesTextbookSteps = true };

    /// <summary>The first of those from further out, for prices that are far larger than the costs suggest.</summary>
    public static RestartSettings Escape { get; } = All[0] with { Boost = 1e3 };
}
