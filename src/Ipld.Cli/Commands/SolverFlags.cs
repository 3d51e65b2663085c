using System.CommandLine;

namespace Ipld.Cli.Commands;

/// <summary>The flags that become <see cref="SolverOptions"/>.</summary>
internal sealed class SolverFlags
{
    private readonly Option<double?> _tolerance = Fraction(
        "--tolerance", "EPSILON", "The largest relative error of an optimal point. [default: 1e-7]");
    private readonly Option<int?> _maxIterations = Flags.Count(
        "--max-iterations", "N", "Stop after this many iterations, with the best point.", least: 0);
    private readonly Option<int?> _threads = Flags.Count("--threads", "N", "The most threads to use. [default: one a core]");
    private readonly Option<Method?> _method = Flags.Choice<Method>(
        "--method", "short-step is the paper's proven method, for small problems. [default: adaptive]");
    private readonly Option<MasterMethod?> _master = Flags.Choice<MasterMethod>(
        "--master", "How the master step is solved. [default: auto]");
    private readonly Option<Backend?> _backend = Flags.Choice<Backend>(
        "--backend", "The linear algebra. One that is named and missing is an error. [default: auto]");
    private readonly Option<double?> _t0 = AtMost(1, "--t0", "short-step: the first barrier parameter. [default: 0.25]");
    private readonly Option<double?> _beta = AtMost(
        0.1, "--beta", "short-step: the radius of the central path's neighbourhood. [default: 0.1]");
    private readonly Option<double?> _delta = AtMost(0.1, "--delta", "short-step: the slaves' accuracy. [default: beta/100]");
    private readonly Option<double?> _epsilon = AtMost(0.1, "--epsilon", "short-step: the master's accuracy. [default: beta/100]");
    private readonly Option<double?> _sigma = Fraction("--sigma", "X", "short-step: the factor that cuts t. [default: the proven one]");

    public Option[] All => [_tolerance, _maxIterations, _threads, _method, _master, _backend, .. ShortStepFlags];

    private Option<double?>[] ShortStepFlags => [_t0, _beta, _delta, _epsilon, _sigma];

    public SolverOptions Read(ParseResult arguments, int cores)
    {
        SolverOptions defaults = new();
        Method method = arguments.GetValue(_method) ?? defaults.Method;
        if (method is not Method.ShortStep && Array.Find(ShortStepFlags, flag => arguments.GetValue(flag) is not null) is { } stray)
            throw new ArgumentException($"{stray.Name} needs --method short-step.");

        ShortStepOptions shortStep = new() { Beta = arguments.GetValue(_beta) ?? defaults.ShortStep.Beta };
        return new()
        {
            Tolerance = arguments.GetValue(_tolerance) ?? defaults.Tolerance,
            MaxIterations = arguments.GetValue(_maxIterations),
            Threads = arguments.GetValue(_threads) ?? cores,
            Method = method,
            Master = arguments.GetValue(_master) ?? defaults.Master,
            Backend = arguments.GetValue(_backend) ?? defaults.Backend,
            ShortStep = shortStep with
            {
                InitialBarrier = arguments.GetValue(_t0) ?? shortStep.InitialBarrier,
                SlaveAccuracy = arguments.GetValue(_delta) ?? shortStep.SlaveAccuracy,
                MasterAccuracy = arguments.GetValue(_epsilon) ?? shortStep.MasterAccuracy,
                Sigma = arguments.GetValue(_sigma),
            },
        };
    }

    private static Option<double?> Fraction(string name, string placeholder, string description) =>
        Flags.Number<double>(name, placeholder, description, "a number between 0 and 1", value => value is > 0 and < 1);

    private static Option<double?> AtMost(double most, string name, string description) =>
        Flags.Number<double>(name, "X", description, Invariant($"a positive number up to {most}"), value => value > 0 && value <= most);
}
