namespace Ipld.Tests.Engine;

/// <summary>
/// Other units and a constant change neither the status, nor x, nor the prices. The mild cases are controls. Those of 0 decades show
/// that each answer is determined as closely as it is compared. Those of 1 show that the rescaled parts state the same problem.
/// </summary>
public class UnitPropertyTests
{
    private const int Seeds = 12;

    private static readonly int[] Decades = [0, 1, 9];

    public static MatrixTheoryData<string, int> Objectives => new(Catalogue.Objectives, Decades);

    public static MatrixTheoryData<string, int> Sets => new(RescaledProblem.Sets, Decades);

    public static MatrixTheoryData<string, int> Terms => new(Catalogue.Terms, Decades);

    [Theory]
    [MemberData(nameof(Objectives))]
    public void AnObjectiveHasOneAnswerInAnyUnits(string objective, int decades) =>
        ExpectOneAnswer([objective], ["box", "polytope", "ball"], ["limits", "equal"], decades);

    [Theory]
    [MemberData(nameof(Sets))]
    public void ASetHasOneAnswerInAnyUnits(string set, int decades)
    {
        string[] objectives = ["linear", "quadratic", RescaledProblem.IsCone(set) ? "form" : "entropy"];
        ExpectOneAnswer(objectives, [set], ["limits", "equal"], decades);
    }

    [Theory]
    [MemberData(nameof(Terms))]
    public void ATermHasOneAnswerInAnyUnits(string term, int decades) =>
        ExpectOneAnswer(["linear", "quadratic", "fair1"], ["box", "simplex"], [term], decades);

    [Theory]
    [MemberData(nameof(Sets))]
    public void ASetOutOfReachIsInfeasibleInAnyUnits(string set, int decades) => Assert.All(Enumerable.Range(0, 4), seed =>
    {
        RescaledProblem rescaled = new(seed % 2 == 0 ? "linear" : "quadratic", set, "limits", seed, decades, isInfeasible: true);
        Assert.Equal(SolveStatus.Infeasible, rescaled.Problem.Solve(new() { Threads = 1 }).Status);
    });

    /// <summary>The lists' lengths have no common factor, so the seeds run through every combination.</summary>
    private static void ExpectOneAnswer(string[] objectives, string[] sets, string[] terms, int decades)
    {
        var cases = Enumerable.Range(0, Seeds).Select(seed =>
            (Objective: objectives[seed % objectives.Length], Set: sets[seed % sets.Length], Term: terms[seed % terms.Length], Seed: seed));
        Assert.All(cases, kind =>
        {
            RescaledProblem natural = new(kind.Objective, kind.Set, kind.Term, kind.Seed, decades: 0);
            Solution expected = natural.Problem.Solve(new() { Threads = 1, Tolerance = 1e-9 });
            Assert.True(expected.Status is SolveStatus.Optimal, $"In natural units the solve ended with {expected.Status}.");

            RescaledProblem rescaled = new(kind.Objective, kind.Set, kind.Term, kind.Seed, decades);
            Solution actual = rescaled.Problem.Solve(new() { Threads = 1 });
            Assert.Equal(SolveStatus.Optimal, actual.Status);
            Expect.Near(expected.X, rescaled.NaturalX(actual), 2e-3);
            Expect.Near(expected.Prices, rescaled.NaturalPrices(actual), 5e-3);
        });
    }
}
