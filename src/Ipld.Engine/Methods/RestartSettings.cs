namespace Ipld.Methods;

/// <summary>How an attempt on a linear, quadratic or cone program treats the size of x, which nothing tells in advance.</summary>
/// <param name="Boost">How many times further out it starts than the rows call for.</param>
/// <param name="IsPulled">Whether a pull that fades with t draws x towards 0. It stops x from running off along a flat ray.</param>
/// <param name="ExpectsTypical">Whether x is expected to be as large as the typical limit, rather than the largest.</param>
/// <param name="Damping">The master's <see cref="Master.MasterProblem.PriceDamping"/>.</param>
/// <param name="Stiffness">The relative gap below which the curvature given to flat variables stops falling with t.</param>
internal readonly record struct RestartSettings(double Boost, bool IsPulled, bool ExpectsTypical, double Damping, double Stiffness = 1e-6)
{
    public static RestartSettings[] All { get; } =
    [
        new(Boost: 1, IsPulled: false, ExpectsTypical: false, Damping: 1e-19),
        new(Boost: 1, IsPulled: true, ExpectsTypical: true, Damping: 1e-16),
        new(Boost: 1e3, IsPulled: true, ExpectsTypical: false, Damping: 1e-24),
        new(Boost: 1, IsPulled: true, ExpectsTypical: true, Damping: 1e-16, Stiffness: 0.1),
    ];
}
