using Ipld.Modeling;

namespace Ipld;

/// <summary>Finds a point of a block's set at which all of its logarithms are defined, by a small linear program.</summary>
internal static class DomainSearch
{
    /// <summary>Moves x, which is inside the set, to such a point. False if there is none.</summary>
    public static bool TryEnter(Block block, Span<double> x)
    {
        AffineObjective[] logs = [.. block.Terms.Select(term => term.PositiveForms).OfType<AffineObjective>()];
        (double[] Form, double Offset)[] forms =
            [.. logs.SelectMany(log => Enumerable.Range(0, log.Rank).Select(k => (log.Forms.Dense.Slice(k * block.Size, block.Size).Span.ToArray(), log.Offsets[k])))];
        double[] start = x.ToArray();
        if (forms.All(form => Vectors.Dot(form.Form, start) + form.Offset > 0))
            return true;

        // Maximise the least distance, up to 1, from the planes on which the forms vanish.
        Problem search = new();
        search.AddRows(forms.Length, Limits.AtLeast((double[])[.. forms.Select(form => -form.Offset)]));
        Objective domain = block.NeedsNonNegative ? new AlphaFair(0, double.Epsilon) : Objective.Zero;
        search.AddBlock(block.Size, domain, block.Set, Coupling.FromMatrix(Matrix.FromRows(forms.Length, block.Size, [.. forms.SelectMany(form => form.Form)])));
        double[] norms = [.. forms.Select(form => -TensorPrimitives.Norm<double>(form.Form))];
        search.AddBlock(1, new Linear(-1), new Box(double.NegativeInfinity, 1), Coupling.FromMatrix(Matrix.FromRows(forms.Length, 1, norms)));
        Solution found = search.Solve(new() { Threads = 1, Backend = Backend.Managed, Tolerance = 1e-9 });

        // That point hugs the set's boundary, so go back towards the start for as long as every form keeps half its value.
        double back = 0.5;
        foreach ((double[] form, double offset) in forms)
        {
            double there = Vectors.Dot(form, found.X[..^1]) + offset, here = Vectors.Dot(form, start) + offset;
            if (!(there > 0))
                return false;
            back = here < there ? Math.Min(back, 0.5 * there / (there - here)) : back;
        }

        TensorPrimitives.Lerp(found.X[..^1], start, back, x);
        return true;
    }
}
