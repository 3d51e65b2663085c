using Ipld.Rows;

namespace Ipld.Blocks;

/// <summary>The inequalities of a batch's polytopes, or their equations: the forms, with their limits and scales.</summary>
internal sealed class PolytopeRows
{
    // A multiplier is raised by this relative amount more than it need be, so that rounding leaves no slope negative.
    private const double Overshoot = 1e-12;

    private readonly BatchParts _parts;
    private readonly BatchParameter _lower, _upper;

    public PolytopeRows(BatchParts parts, bool areEquations)
    {
        _parts = parts;
        (Forms, BlockRow[] rows) = parts.TakePolytopeForms(areEquations);
        _lower = parts.Gather(rows, block => ((Polytope)block.Set).Lower);
        _upper = parts.Gather(rows, block => ((Polytope)block.Set).Upper);
        Scales = parts.Pool.Take<double>(rows.Length);
    }

    public IForms Forms { get; }

    public int Count => Scales.Length;

    public Operand Lower => _lower.Value;

    public Operand Upper => _upper.Value;

    public Buffer<double> Scales { get; }

    /// <summary>Adds their votes to a round of the search for sizes. They take part as the problem's rows do.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddImpliedSizes(Buffer<double> sizes, Seed seed, Buffer<double> sums, Buffer<double> counts)
    {
        for (int k = 0; k < Count; k++)
        {
            Form form = Forms[k];
            double size = TermSize(k, form, sizes, seed, areLogarithms: true).Size;
            for (int j = form.First; j < form.End && !double.IsNaN(size); j += form.Stride)
            {
                sums[j] += form.Entries[j] == 0 ? 0 : size - Floats.RoughLog2(form.Entries[j]);
                counts[j] += form.Entries[j] == 0 ? 0 : 1;
            }
        }
    }

    /// <summary>Takes their scales from the variables' sizes.</summary>
    public void FinishSizes(Buffer<double> sizes)
    {
        for (int k = 0; k < Count; k++)
        {
            (double size, int count) = TermSize(k, Forms[k], sizes, Seed.Any, areLogarithms: false);
            Scales[k] = Anchor.RowScale(size, count);
        }
    }

    /// <summary>
    /// Only its row stops the variables of a simplex. This raises each such row's multiplier until none gains by growing, which makes
    /// the bound a proof. Returns what that costs the bound, given the rows' values.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double StopGrowth(Buffer<double> gradient, Buffer<double> values)
    {
        if (!Forms.AreDisjoint || _parts.ExactTerm is not null)
            return 0;

        Operand upper = _parts.Box.Upper;
        double cost = 0;
        for (int k = 0; k < Count; k++)
        {
            Form form = Forms[k];
            double raise = 0, least = double.PositiveInfinity;
            for (int j = form.First; j < form.End; j += form.Stride)
            {
                least = double.MinNative(least, form.Entries[j]);
                raise = double.MaxNative(raise, upper[j] == double.PositiveInfinity ? -gradient[j] / form.Entries[j] : 0);
            }

            if (!(raise > 0 && least > 0 && double.IsFinite(Upper[k])))
                continue;
            raise *= 1 + Overshoot;
            for (int j = form.First; j < form.End; j += form.Stride)
                gradient[j] += raise * form.Entries[j];
            cost += raise * (Upper[k] - values[k]);
        }

        return cost;
    }

    /// <inheritdoc cref="SetBarrier.TryAddPackingPrices"/>
    [MethodImpl(Jit.Hot)]
    public bool TryAddPackingPrices(bool isFirst, Buffer<double> pull, Buffer<double> prices, Buffer<double> values)
    {
        if (isFirst && !ArePacking())
            return false;
        if (!isFirst)
            Forms.Multiply(_parts.X, values);

        // Only an inequality has a slack, whose barrier adds 1.
        for (int k = 0; k < Count; k++)
            prices[k] = (isFirst ? 1 : (prices[k] * values[k]) + (Lower[k] < Upper[k] ? 1 : 0)) / Upper[k];
        Forms.AddCombination(prices, pull);
        return true;
    }

    /// <inheritdoc cref="SetBarrier.RayError"/>
    public double RayError(Buffer<double> ray)
    {
        double worst = 0;
        for (int k = 0; k < Count; k++)
        {
            Form form = Forms[k];
            double load = 0, magnitude = Floats.Tiny;
            for (int j = form.First; j < form.End; j += form.Stride)
            {
                load += form.Entries[j] * ray[j];
                magnitude += Math.Abs(form.Entries[j] * ray[j]);
            }

            if (double.IsFinite(load > 0 ? Upper[k] : Lower[k]))
                worst = Math.Max(worst, Math.Abs(load) / magnitude);
        }

        return worst;
    }

    [MethodImpl(Jit.Hot)]
    private bool ArePacking()
    {
        for (int k = 0; k < Count; k++)
        {
            bool isSimplex = Lower[k] == Upper[k] && Forms.AreDisjoint;
            bool isPacking = Upper[k] is > 0 and < double.PositiveInfinity && (Lower[k] <= 0 || isSimplex);
            Form form = Forms[k];
            for (int j = form.First; j < form.End; j += form.Stride)
                isPacking &= form.Entries[j] >= 0;
            if (!isPacking)
                return false;
        }

        return true;
    }

    [MethodImpl(Jit.Inline)]
    private (double Size, int Count) TermSize(int k, in Form form, Buffer<double> sizes, Seed seed, bool areLogarithms)
    {
        BoxView box = _parts.Box;
        double sum = 0;
        int count = 0;
        for (int j = form.First; j < form.End; j += form.Stride)
        {
            bool isAlwaysZero = box.Lower[j] == 0 && box.Upper[j] == 0;
            if (form.Entries[j] == 0 || double.IsNaN(sizes[j]) || isAlwaysZero)
                continue;
            sum += (areLogarithms ? sizes[j] : Floats.RoughLog2(sizes[j])) + Floats.RoughLog2(form.Entries[j]);
            count++;
        }

        return (Anchor.OfRow(Lower[k], Upper[k]).ResolveRow(sum, count, seed), count);
    }
}
