using Ipld.Modeling;

namespace Ipld;

/// <summary>Finds a point of a block's set at which all of its logarithms are defined, by a small linear program.</summary>
internal static class DomainSearch
{
    // Tighter than the default, because the domain may be only a thin slice of the set.
    private const double Tolerance = 1e-9;

    // What a variable of its own size may be worth, beside a depth of at most 1.
    private const double NegligibleUtility = 1e-15;

    // The search's answer hugs the set's boundary, so the point moves back towards the start, which is inside.
    // It goes at most this share of the way, and every form loses at most this share of its value.
    private const double MostRetreat = 0.5;

    /// <summary>Moves x, which is inside the set, to such a point. False if there is none.</summary>
    public static bool TryEnter(Block block, Span<double> x, ReadOnlySpan<double> sizes)
    {
        Form[] forms = [.. PositiveForms(block)];
        double[] start = x.ToArray();
        if (forms.All(form => form.At(start) > 0))
            return true;

        ReadOnlySpan<double> deepest = FindDeepestPoint(block, forms, sizes.ToArray());
        double retreat = MostRetreat;
        foreach (Form form in forms)
        {
            double atDeepest = form.At(deepest);
            double atStart = form.At(start);
            if (!(atDeepest > 0))
                return false;
            if (atStart < atDeepest)
                retreat = Math.Min(retreat, MostRetreat * atDeepest / (atDeepest - atStart));
        }

        TensorPrimitives.Lerp(deepest, start, retreat, x);
        return true;
    }

    private static IEnumerable<Form> PositiveForms(Block block)
    {
        foreach (AffineObjective log in block.Terms.Select(term => term.PositiveForms).OfType<AffineObjective>())
        {
            for (int k = 0; k < log.Rank; k++)
                yield return new(log.Forms.Dense.Slice(k * block.Size, block.Size).Span.ToArray(), log.Offsets[k]);
        }
    }

    /// <summary>Maximises a depth d ≤ 1 over the set, subject to <c>aᵀx + offset ≥ d·|a|ᵀsizes</c> for every form.</summary>
    private static ReadOnlySpan<double> FindDeepestPoint(Block block, Form[] forms, double[] sizes)
    {
        Problem search = new();
        double[] limits = [.. forms.Select(form => -form.Offset)];
        search.AddRows(forms.Length, Limits.AtLeast(limits));

        // A utility of negligible weight adds x ≥ 0 to the set, as the block's own objective does.
        double[] weights = Array.ConvertAll(sizes, size => NegligibleUtility / (size + Floats.Tiny));
        Objective domain = block.NeedsNonNegative ? new AlphaFair(0, weights) : Objective.Zero;
        Matrix coefficients = Matrix.FromRows(forms.Length, block.Size, [.. forms.SelectMany(form => form.Coefficients)]);
        Range point = search.AddBlock(block.Size, domain, block.Set, Coupling.FromMatrix(coefficients));

        double Reach(Form form) => form.Coefficients.Zip(sizes, (coefficient, size) => Math.Abs(coefficient) * size).Sum();
        Matrix depthColumn = Matrix.FromRows(forms.Length, 1, [.. forms.Select(form => -Reach(form))]);
        search.AddBlock(1, new Linear(-1), new Box(double.NegativeInfinity, 1), Coupling.FromMatrix(depthColumn));
        return search.Solve(new() { Threads = 1, Backend = Backend.Managed, Tolerance = Tolerance }).X[point];
    }

    /// <summary>The argument of one logarithm.</summary>
    private readonly record struct Form(double[] Coefficients, double Offset)
    {
        public double At(ReadOnlySpan<double> x) => Vectors.Dot(Coefficients, x) + Offset;
    }
}
