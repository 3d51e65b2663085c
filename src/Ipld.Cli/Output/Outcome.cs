using System.Text.Json.Nodes;
using Ipld.Models;

namespace Ipld.Cli.Output;

/// <summary>A run's result, in the model's own sense and units. A number that does not exist is NaN.</summary>
internal sealed record Outcome(
    SolveStatus Status, double Objective, double Bound, double Violation, int Iterations, long Variables, int Rows, string Backend)
{
    public Solution? Solution { get; init; }

    public Trouble Trouble { get; init; }

    /// <summary>The method that found the point.</summary>
    public Attempt Attempt { get; init; }

    /// <summary>The times of each solve that the run took.</summary>
    public IReadOnlyList<SolveTimes> Times { get; init; } = [];

    public TimeSpan BuildTime { get; init; }

    public TimeSpan SolveTime { get; init; }

    /// <summary>Whether this is the last of a series in which another solve was not optimal.</summary>
    public bool HasEarlierFailure { get; init; }

    /// <summary>What only this model has to say.</summary>
    public Fact[] Details { get; init; } = [];

    public bool HasPoint => double.IsFinite(Objective);

    public Fact[] Facts
    {
        get
        {
            (string Name, TimeSpan Time)[] phases =
            [
                ("setup", Sum(times => times.Setup)), ("slave", Sum(times => times.Slave)), ("hessian", Sum(times => times.Hessian)),
                ("factorization", Sum(times => times.Factorization)), ("master", Sum(times => times.Master)),
            ];
            double residual = HasPoint ? Solution?.DualResidual ?? 0 : double.NaN;
            string split = $" ({string.Join(", ", phases.Select(phase => $"{phase.Name} {phase.Time.TotalSeconds:F3}"))})";
            return
            [
                new("status", Names.Of(Status), "status", Names.Of(Status)),
                .. DescribeTrouble(),
                Measured("objective", Objective, "G12"),
                Measured("bound", Bound, "G12"),
                Measured("gap", Math.Abs(Objective - Bound) / Math.Max(1, Math.Abs(Objective)), "0.0e+00"),
                Measured("violation", Violation, "0.0e+00"),
                DescribeResidual(residual),
                Measured("iterations", Iterations, "F0"),
                Attempt is not Attempt.None
                    ? new("attempt", Names.Of(Attempt), "attempt", Names.Of(Attempt))
                    : new("attempt", null),
                new("variables", Variables),
                new("rows", Rows),
                new("backend", Backend, "backend", Backend),
                new("buildSeconds", BuildTime.TotalSeconds, "build", $"{BuildTime.TotalSeconds:F3} s"),
                new("solveSeconds", SolveTime.TotalSeconds, "solve", $"{SolveTime.TotalSeconds:F3} s{split}"),
                new("phaseSeconds", Fact.Object(phases.Select(phase => (phase.Name, Number(phase.Time.TotalSeconds))))),
                .. Solution?.ShortStep is { } report ? [Describe(report)] : Array.Empty<Fact>(),
                .. Details,
            ];
        }
    }

    public static Outcome Of(Problem problem, Solution solution, double sense)
    {
        double scale = solution.Status is SolveStatus.Infeasible or SolveStatus.Unbounded ? double.NaN : sense;
        return new(
            solution.Status, scale * solution.Objective, scale * solution.Bound, solution.Violation, solution.Iterations,
            problem.Variables, problem.Rows, solution.Backend)
        { Solution = solution, Trouble = solution.Trouble, Attempt = solution.Attempt, Times = [solution.Times] };
    }

    public static Outcome Of(NetworkAnswer answer, (int Variables, int Rows) size) =>
        new(answer.Status, answer.Objective, answer.Bound, answer.Violation, answer.Iterations, size.Variables, size.Rows, answer.Backend)
        {
            Solution = answer.BlockSolution,
            Trouble = answer.Trouble,
            Attempt = answer.Attempt,
            Times = answer.AllTimes,
        };

    public static JsonNode? Number(double value) => double.IsFinite(value) ? JsonValue.Create(value + 0.0) : null;

    /// <summary>The same outcome, with the size of the whole problem and what rank 0 sent to solve it.</summary>
    public Outcome OnRanks(int count, long variables, long bytesSent) => this with
    {
        Variables = variables,
        Details =
        [
            new("ranks", count, "ranks", $"{count}, of which the first sent {bytesSent:N0} bytes"),
            new("bytesSent", bytesSent),
            .. Details,
        ],
    };

    public string ToText() => Fact.ToText(Facts);

    public string ToJson() => Fact.ToJson(Facts);

    private static Fact DescribeResidual(double residual) => new(
        "dualResidual",
        Number(residual),
        residual > 0 ? "residual" : null,
        $"{residual:0.0e+00} of dual slope, relative to its terms");

    private Fact[] DescribeTrouble() => Trouble.Explain() is { } explanation
        ? [new("trouble", Names.Of(Trouble)), new("explanation", explanation, "why", explanation)]
        : [];

    private TimeSpan Sum(Func<SolveTimes, TimeSpan> phase) => new(Times.Sum(times => phase(times).Ticks));

    private static Fact Measured(string name, double value, string format) =>
        new(name, Number(value), name, double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : "none");

    private static Fact Describe(ShortStepReport report) => new(
        "shortStep",
        new JsonObject
        {
            ["proven"] = report.IsProven,
            ["sigma"] = Number(report.Sigma),
            ["phaseOneIterations"] = report.PhaseOneIterations,
            ["maxIterations"] = report.MaxIterations,
            ["largestDecrement"] = Number(report.LargestDecrement),
            ["primalOptimality"] = Number(report.PrimalOptimality),
            ["dualOptimality"] = Number(report.DualOptimality),
            ["epsilon"] = Number(report.Epsilon),
        },
        "short-step",
        $"{(report.IsProven ? "within" : "outside")} the theory; phase 1 took {report.PhaseOneIterations}, " +
        $"k_max is {report.MaxIterations}, the largest decrement {report.LargestDecrement:0.0e+00}, epsilon {report.Epsilon:0.0e+00}");
}
