using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Support;

/// <summary>Assertions on numbers, relative to <c>max(1, |expected|)</c>.</summary>
internal static class Expect
{
    public static void Near(double expected, double actual, double tolerance = 1e-6)
    {
        bool isNear = Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected));
        Assert.True(isNear, $"Expected {expected:R} to {tolerance}, but got {actual:R}.");
    }

    public static void Near(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, double tolerance = 1e-6)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
            Near(expected[i], actual[i], tolerance);
    }

    /// <summary>The solution is optimal, and its objective and bound both meet the known optimum.</summary>
    public static Solution Optimal(double optimum, Solution solution, double tolerance = 2e-7)
    {
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Near(optimum, solution.Objective, tolerance);
        Near(optimum, solution.Bound, tolerance);
        return solution;
    }

    /// <summary>The solution is optimal, and the checker proves it from the rates and prices alone.</summary>
    public static Solution Optimal(NumChecker checker, NumModel model, Solution solution)
    {
        NumVerdict verdict = checker.Check(source => model.Rates(solution, source), solution.Prices.ToArray());
        Assert.True(verdict.Passes(1e-7), verdict.ToString());
        return Optimal(-verdict.Utility, solution);
    }

    /// <summary>
    /// The routing is optimal, and the checker proves it. A logarithm's gap is compared with the weights too, which have no units.
    /// </summary>
    public static Proof Optimal(RoutingChecker checker, Routing routing, double weights = 0)
    {
        Assert.Equal(SolveStatus.Optimal, routing.Status);
        Proof proof = checker.Check(routing);
        double allowed = 1.001e-7 * Math.Max(weights, Math.Abs(proof.Value));
        Assert.True(Math.Abs(proof.Bound - proof.Value) <= allowed && proof.Violation <= 1.001e-9, proof.ToString());
        Assert.Equal(proof.Value, routing.Objective, 1e-3 * allowed);
        return proof;
    }

    /// <summary>The routing is optimal or infeasible, and the instance's checker proves it.</summary>
    public static void Proved(RoutingInstance instance, Routing routing)
    {
        (Mark mark, string outcome) = instance.Judge(routing);
        Assert.True(mark is Mark.Right, $"{instance}: {outcome}");
    }

    public static void Refused<TException>(string words, Action action)
        where TException : Exception => Assert.Contains(words, Assert.ThrowsAny<TException>(action).Message, StringComparison.Ordinal);

    public static void Refused(string words, Func<object> action) => Refused<ArgumentException>(words, () => action());
}
