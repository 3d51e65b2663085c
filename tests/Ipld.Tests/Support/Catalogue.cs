namespace Ipld.Tests.Support;

/// <summary>An objective, beside its value written out plainly.</summary>
internal sealed record PlainObjective(Objective Objective, Func<double[], double> Value, bool NonNegative = false);

/// <summary>A set, beside projections on the simple sets that it is the intersection of.</summary>
internal sealed record PlainSet(ConvexSet Set, params Func<double[], double[]>[] Projections);

/// <summary>A coupling term, beside its value and its prox at scale 1.</summary>
internal sealed record PlainTerm(CouplingTerm Term, Func<double[], double> Value, Func<double[], double[]> Prox);

/// <summary>One random instance of each kind of part, built around a point that is well inside all of them.</summary>
internal static class Catalogue
{
    public static string[] Objectives =>
        ["linear", "quadratic", "form", "log", "entropy", "logistic", "fair0.5", "fair1", "fair3", "sum", "custom"];

    public static string[] Sets => ["box", "simplex", "polytope", "ball", "custom"];

    public static string[] Terms => ["equal", "limits", "l1", "l2", "max", "hinge", "quadratic", "custom"];

    public static PlainObjective Objective(string kind, Random random, double[] inside)
    {
        int size = inside.Length;
        double[] w = random.Vector(size, 0.5, 2);
        double[] c = random.Vector(size);
        double[][] a = random.Rows(3, size);
        double Sum(double[] x, Func<double, double> h) => w.Dot(x.Select(h));
        switch (kind)
        {
            case "linear":
                return new(new Linear(c), c.Dot);
            case "quadratic":
                return new(new Quadratic(w, c), x => w.Dot(x.Zip(c, (v, t) => (v - t) * (v - t) / 2)));
            case "form":
                double[][] q = [.. a.Transposed().Select(a.Transposed().Times)];
                return new(new QuadraticForm(q.AsMatrix()) + new Linear(c), x => c.Dot(x) + (a.Times(x).Sum(v => v * v) / 2));
            case "log":
                double[] offsets = [.. a.Times(inside).Select(value => 0.05 - value)];
                return new(new LogAffine(a.AsMatrix(), offsets, 2), x => -2 * a.Times(x).Zip(offsets, (v, b) => Math.Log(v + b)).Sum());
            case "entropy":
                return new(new Entropy(w), x => Sum(x, v => v == 0 ? 0 : v * Math.Log(v)), NonNegative: true);
            case "logistic":
                return new(new Logistic(a.AsMatrix(), 0.3, 5), x => 5 * a.Times(x).Sum(v => Math.Log(1 + Math.Exp(v + 0.3))));
            case "fair1":
                return new(new AlphaFair(1, w), x => -Sum(x, Math.Log), NonNegative: true);
            case "fair0.5":
                return new(new AlphaFair(0.5, w), x => -Sum(x, v => 2 * Math.Sqrt(v)), NonNegative: true);
            case "fair3":
                return new(new AlphaFair(3, w), x => Sum(x, v => 0.5 / (v * v)), NonNegative: true);
            case "custom":
                return new(new CustomObjective(new LogSumExp()) + new Linear(c), x => c.Dot(x) + Math.Log(x.Sum(Math.Exp)));
            default:
                string[] kinds = ["quadratic", "entropy", "logistic", "quadratic", "fair1"];
                PlainObjective[] parts = [.. kinds.Select(part => Objective(part, random, inside))];
                Objective whole = parts.Select(part => part.Objective).Aggregate((sum, part) => sum + part);
                return new(whole, x => parts.Sum(part => part.Value(x)), NonNegative: true);
        }
    }

    public static PlainSet Set(string kind, Random random, double[] inside)
    {
        double[] lower = [.. inside.Select((value, j) => j == 1 ? value : value - random.Between(0.1, 0.4))];
        double[] upper = [.. inside.Select((value, j) => j == 1 ? value : value + random.Between(0.1, 2))];
        double[] Clamp(double[] x) => [.. x.Select((value, j) => Math.Clamp(value, lower[j], upper[j]))];
        double[] IntoBall(double[] x) => Towards(inside, x, Math.Min(1, 0.9 / Norm(Minus(x, inside))));
        switch (kind)
        {
            case "box":
                return new(new Box(lower, upper), Clamp);
            case "simplex":
                double total = inside.Sum();
                return new(Polytope.Simplex(inside.Length, total), NonNegative, Slab([.. inside.Select(_ => 1.0)], total, total));
            case "polytope":
                double[][] m = random.Rows(3, inside.Length);
                double[] at = m.Times(inside);
                double[] least = [at[0], at[1] - 0.1, double.NegativeInfinity];
                double[] most = [at[0], at[1] + 0.2, at[2] + 0.05];
                Polytope polytope = new(m.AsMatrix(), least, most, new Box(lower, upper));
                return new(polytope, [Clamp, .. m.Select((row, k) => Slab(row, least[k], most[k]))]);
            case "ball":
                return new(new Ball(0.9, inside), IntoBall);
            default:
                return new(new CustomSet(new BallBarrier(inside, 0.9), 1, inside), IntoBall);
        }
    }

    public static PlainTerm Term(string kind, Random random, double[] loads)
    {
        double[] b = [.. loads.Select(load => load + random.Between(-1, 1))];
        double[] w = random.Vector(loads.Length, 0.2, 2);
        double[] lower = [.. loads.Select((load, i) => i == 0 ? double.NegativeInfinity : load - 0.1)];
        double[] upper = [.. loads.Select(load => load + 0.1)];
        double[] Each(double[] u, Func<double, int, double> map) => [.. u.Select(map)];
        double[] Clamp(double[] u) => Each(u, (v, i) => Math.Clamp(v, lower[i], upper[i]));
        return kind switch
        {
            "equal" => new(Limits.EqualTo(loads), _ => 0, _ => loads),
            "limits" => new(new Limits(lower, upper), _ => 0, Clamp),
            "l1" => new(
                new L1Norm(w, b),
                Value: u => w.Dot(Minus(u, b).Select(Math.Abs)),
                Prox: u => Each(u, (v, i) => v - Math.Clamp(v - b[i], -w[i], w[i]))),
            "hinge" => new(
                new SoftLimits(lower, upper, w),
                Value: u => w.Dot(Minus(u, Clamp(u)).Select(Math.Abs)),
                Prox: u => Each(u, (v, i) => v - Math.Clamp(v - Clamp(u)[i], -w[i], w[i]))),
            "quadratic" => new(
                new QuadraticPenalty(w, b),
                Value: u => w.Dot(Minus(u, b).Select(v => v * v / 2)),
                Prox: u => Each(u, (v, i) => (v + (w[i] * b[i])) / (1 + w[i]))),
            "l2" => new(
                new L2Norm(w[0], b),
                Value: u => w[0] * Norm(Minus(u, b)),
                Prox: u => Towards(b, u, Math.Max(0, 1 - (w[0] / Norm(Minus(u, b)))))),
            "max" => new(new MaxNorm(w[0], b), u => w[0] * Minus(u, b).Max(Math.Abs), u => Minus(u, IntoL1Ball(Minus(u, b), w[0]))),
            _ => new(new CustomTerm(new NearPoint(loads, 0.2)), _ => 0, u => Towards(loads, u, Math.Min(1, 0.2 / Norm(Minus(u, loads))))),
        };
    }

    /// <summary>Dykstra's method: the projection on an intersection, from those on its members.</summary>
    public static double[] Project(double[] x, Func<double[], double[]>[] projections)
    {
        double[][] corrections = [.. projections.Select(_ => new double[x.Length])];
        for (int round = 0; round < (projections.Length == 1 ? 1 : 2000); round++)
        {
            foreach ((int k, Func<double[], double[]> project) in projections.Index())
            {
                double[] shifted = Minus(x, corrections[k]);
                x = project(shifted);
                corrections[k] = Minus(x, shifted);
            }
        }

        return x;
    }

    public static double[] NonNegative(double[] x) => [.. x.Select(value => Math.Max(0, value))];

    public static double[] Minus(double[] left, double[] right) => [.. left.Zip(right, (a, b) => a - b)];

    public static double Norm(double[] x) => Math.Sqrt(x.Dot(x));

    private static double[] Towards(double[] from, double[] to, double fraction) => [.. from.Zip(to, (a, b) => a + (fraction * (b - a)))];

    private static Func<double[], double[]> Slab(double[] row, double least, double most) => x =>
    {
        double shift = (Math.Clamp(row.Dot(x), least, most) - row.Dot(x)) / row.Dot(row);
        return [.. x.Zip(row, (value, entry) => value + (shift * entry))];
    };

    private static double[] IntoL1Ball(double[] x, double radius)
    {
        double[] sorted = [.. x.Select(Math.Abs).OrderDescending()];
        double level = Enumerable.Range(1, x.Length).Select(count => (sorted[..count].Sum() - radius) / count).Append(0).Max();
        return [.. x.Select(value => Math.CopySign(Math.Max(0, Math.Abs(value) - level), value))];
    }
}
