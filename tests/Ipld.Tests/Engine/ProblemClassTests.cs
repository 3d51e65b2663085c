using static Ipld.Tests.Support.Catalogue;

namespace Ipld.Tests.Engine;

/// <summary>Every objective in every set under every coupling term, judged by optimality conditions that are computed here.</summary>
public class ProblemClassTests
{
    private const int Rows = 4, Blocks = 3;

    public static MatrixTheoryData<string, string> ObjectivesAndSets => new(Objectives, Sets);

    [Theory]
    [MemberData(nameof(ObjectivesAndSets))]
    public void TheAnswerMeetsTheOptimalityConditions(string objective, string set)
    {
        foreach ((int seed, string term) in Terms.Index())
        {
            Check(objective, set, [term], size: 5, seed);
            Check(objective, set, [term, Terms[(seed + 1) % Terms.Length]], size: 28, seed);
        }
    }

    [Theory]
    [InlineData("quadratic", "box", "equal")]
    [InlineData("linear", "ball", "l1")]
    [InlineData("log", "polytope", "limits")]
    [InlineData("entropy", "simplex", "quadratic")]
    [InlineData("logistic", "box", "l2")]
    [InlineData("fair3", "box", "hinge")]
    [InlineData("form", "custom", "max")]
    [InlineData("sum", "simplex", "custom")]
    public void TheShortStepMethodServesThemToo(string objective, string set, string term) =>
        Check(objective, set, [term], size: 5, seed: 1, Method.ShortStep);

    private static void Check(string objective, string set, string[] termKinds, int size, int seed, Method method = Method.Adaptive)
    {
        Random random = new(seed);
        var blocks = Enumerable.Range(0, Blocks).Select(_ => random.Vector(size, 0.5, 1.5))
            .Select(inside => (
                Inside: inside,
                Objective: Objective(objective, random, inside),
                Set: Set(set, random, inside),
                A: random.Rows(Rows * termKinds.Length, size)))
            .ToArray();
        double[] LoadsAt(Func<int, double[]> x)
        {
            double[][] byBlock = [.. blocks.Select((block, k) => block.A.Times(x(k)))];
            return [.. byBlock.Transposed().Select(row => row.Sum())];
        }

        PlainTerm[] terms = [.. termKinds.Zip(LoadsAt(k => blocks[k].Inside).Chunk(Rows), (kind, loads) => Term(kind, random, loads))];

        Problem problem = new();
        Range[] rows = [.. terms.Select(term => problem.AddRows(Rows, term.Term))];
        Range[] places = new Range[Blocks];
        foreach ((int k, var block) in blocks.Index())
            places[k] = problem.AddBlock(size, block.Objective.Objective, block.Set.Set, Coupling.FromMatrix(block.A.AsMatrix()));
        Solution solution = problem.Solve(new() { Tolerance = 1e-8, Method = method });
        string name = $"{string.Join('+', termKinds)}, size {size}, seed {seed}, {solution.Iterations} iterations";
        string outcome = $"{solution.Status}, gap {solution.Gap:E1}, violation {solution.Violation:E1}";
        Assert.True(solution.Status is SolveStatus.Optimal, $"{name}: {outcome}");

        double[] all = solution.X.ToArray();
        double[] prices = solution.Prices.ToArray();
        double[] loads = LoadsAt(k => all[places[k]]);
        double ofBlocks = blocks.Select((block, k) => block.Objective.Value(all[places[k]])).Sum();
        double ofTerms = terms.Select((term, k) => term.Value(loads[rows[k]])).Sum();
        double value = ofBlocks + ofTerms;
        Expect.Near([value, .. loads], [solution.Objective, .. solution.Loads], 1e-11);

        // Prices are a subgradient of φ at the loads, and no block gains by a projected gradient step.
        double allowed = 1e-3 * Math.Sqrt(Math.Max(1, Math.Abs(value)));
        foreach ((PlainTerm term, Range place) in terms.Zip(rows))
            Assert.True(Norm(Minus(term.Prox([.. loads[place].Zip(prices[place], (u, p) => u + p)]), loads[place])) < allowed, name);
        foreach ((var block, Range place) in blocks.Zip(places))
        {
            double[] x = all[place];
            double[] gradient = [.. Gradient(block.Objective, x).Zip(block.A.Transposed().Times(prices), (own, pull) => own + pull)];
            Func<double[], double[]>[] projections =
                block.Objective.NonNegative ? [.. block.Set.Projections, NonNegative] : block.Set.Projections;
            Assert.True(projections.Max(project => Norm(Minus(project(x), x))) < 1e-7, name);
            Assert.True(Norm(Minus(Project(Minus(x, [.. gradient.Select(entry => 0.1 * entry)]), projections), x)) < allowed, name);
        }
    }

    private static IEnumerable<double> Gradient(PlainObjective objective, double[] x) => x.Select((value, j) =>
    {
        double step = objective.NonNegative ? Math.Min(1e-6, 0.1 * value) : 1e-6;
        double ValueAt(double entry) => objective.Value([.. x[..j], entry, .. x[(j + 1)..]]);
        return (ValueAt(value + step) - ValueAt(value - step)) / (2 * step);
    });
}
