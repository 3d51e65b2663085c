using Ipld.Blocks.Rows;

namespace Ipld.Blocks.Batches;

/// <summary>The inequalities of a batch's polytopes, or their equations: the forms, with their limits and scales.</summary>
internal sealed class PolytopeRows
{
    // A multiplier is raised by this relative amount more than it need be, so that rounding leaves no slope negative.
    private const double Overshoot = 1e-12;

    private readonly BatchParts _parts;
    private readonly BatchParameter _lower, _upper;

    // Where each row is among the rows of all polytopes.
    private readonly Buffer<int> _places;

    public PolytopeRows(BatchParts parts, bool areEquations)
    {
        _parts = parts;
        (Forms, BlockRow[] rows) = parts.TakePolytopeForms(areEquations);
        _lower = parts.Gather(rows, block => ((Polytope)block.Set).Lower);
        _upper = parts.Gather(rows, block => ((Polytope)block.Set).Upper);
        Squares = !areEquations && parts.HasSquares ? new(parts, Forms, rows) : null;
        Scales = parts.Pool.Take<double>(rows.Length);
        Factors = parts.Pool.TakeRarelyUsed<double>(rows.Length);
        _places = parts.Pool.Take<int>(rows.Length);
        for (int k = 0; k < rows.Length; k++)
            _places[k] = rows[k].Block.FirstOwnRow + rows[k].Row;
    }

    public IForms Forms { get; }

    /// <summary>The squares in them, if there are any.</summary>
    public RowSquares? Squares { get; }

    public int Count => Scales.Length;

    public Operand Lower => _lower.Value;

    public Operand Upper => _upper.Value;

    public Buffer<double> Scales { get; }

    /// <summary>What the last equilibration multiplies each row by.</summary>
    public Buffer<double> Factors { get; }

    /// <summary>Copies a number for each row to its place among the rows of all polytopes.</summary>
    public void Export(Buffer<double> own, Buffer<double> all)
    {
        for (int k = 0; k < Count; k++)
            all[_places[k]] = own[k];
    }

    /// <summary>The reverse.</summary>
    public void Import(Buffer<double> all, Buffer<double> own)
    {
        for (int k = 0; k < Count; k++)
            own[k] = all[_places[k]];
    }

    /// <summary>A row whose terms cannot be negative, and whose upper limit is 0, holds all of its variables at 0.</summary>
    public void MarkHeldAtZero(Buffer<double> isHeld)
    {
        Operand lower = _parts.Box.Lower;
        for (int k = 0; k < Count; k++)
        {
            if (Upper[k] != 0)
                continue;
            Form form = Forms[k];
            bool holds = true;
            for (int j = form.First; j < form.End; j += form.Stride)
                holds &= form.Entries[j] == 0 || (form.Entries[j] > 0 && lower[form.PositionOf(j)] == 0);
            for (int j = form.First; j < form.End && holds; j += form.Stride)
                isHeld[form.PositionOf(j)] = form.Entries[j] > 0 ? 1 : isHeld[form.PositionOf(j)];
        }
    }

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
                sums[form.PositionOf(j)] += form.Entries[j] == 0 ? 0 : size - Floats.RoughLog2(form.Entries[j]);
                counts[form.PositionOf(j)] += form.Entries[j] == 0 ? 0 : 1;
            }
        }
    }

    /// <summary>The largest ratio of a row's floor to what it reaches with variables of these magnitudes.</summary>
    [MethodImpl(Jit.Hot)]
    public double LargestFloorOver(Buffer<double> reaches)
    {
        double largest = 0;
        for (int k = 0; k < Count; k++)
        {
            Form form = Forms[k];
            double reach = 0;
            for (int j = form.First; j < form.End; j += form.Stride)
                reach += Math.Abs(form.Entries[j]) * reaches[form.PositionOf(j)];
            largest = reach > 0 ? Math.Max(largest, Math.Max(Lower[k], -Upper[k]) / reach) : largest;
        }

        return largest;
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

    /// <inheritdoc cref="SetBarrier.Equilibrate"/>
    [MethodImpl(Jit.Hot)]
    public void Equilibrate(bool isFirst, Buffer<double> nearest, Buffer<double> movable, ref Equilibrium result)
    {
        for (int k = 0; k < Count; k++)
        {
            Form form = Forms[k];
            double load = 0, norm = 0, factor = isFirst ? 1 / Scales[k] : Factors[k];
            for (int j = form.First; j < form.End; j += form.Stride)
            {
                load += form.Entries[j] * nearest[form.PositionOf(j)];
                norm += Math.Abs(form.Entries[j]) * movable[form.PositionOf(j)];
            }

            Factors[k] = norm > 0 ? Math.Sqrt(factor / norm) : factor;
            result.AddRow(Factors[k], load, Lower[k], Upper[k], load - Math.Clamp(load, Lower[k], Upper[k]));
        }
    }

    /// <summary>
    /// Only its row stops the variables of a simplex. This raises each such row's multiplier until none gains by growing, which makes
    /// the bound a proof. Returns what that costs the bound, given the rows' values and multipliers.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double StopGrowth(Buffer<double> gradient, Buffer<double> values, Buffer<double> multipliers)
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
            multipliers[k] += raise;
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
                load += form.Entries[j] * ray[form.PositionOf(j)];
                magnitude += Math.Abs(form.Entries[j] * ray[form.PositionOf(j)]);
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
            int position = form.PositionOf(j);
            bool isAlwaysZero = box.Lower[position] == 0 && box.Upper[position] == 0;
            if (form.Entries[j] == 0 || double.IsNaN(sizes[position]) || isAlwaysZero)
                continue;
            sum += (areLogarithms ? sizes[position] : Floats.RoughLog2(sizes[position])) + Floats.RoughLog2(form.Entries[j]);
            count++;
        }

        return (Anchor.OfRow(Lower[k], Upper[k]).ResolveRow(sum, count, seed), count);
    }
}
