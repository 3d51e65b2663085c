using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Detours;

/// <summary>
/// A Newton step along all detours that have room both ways. With their entries as the columns of B, the rows' curvatures in C and their
/// slopes in g, it solves <c>(BᵀC·B + |g|/room)·step = −g</c> by conjugate gradients. The diagonal term is Coleman and Li's: it keeps a
/// detour near its room, and vanishes at the optimum.
/// </summary>
internal sealed class DetourNewton : IPreconditionedSystem
{
    // Detours may depend on each other, so BᵀC·B is singular. Its diagonal is raised by this multiple of itself.
    private const double Shift = 1e-9;

    // With fewer entries than this, a product takes less time than waking the threads.
    private const int LeastShared = 30_000;

    // Cutting a step off at the bounds may turn it uphill. It is then tried at a quarter of its length, up to this many times in all.
    private const int MostTries = 4;

    // The most evaluations in the search along a step, which ends once its slope is below Flat·(the slope at its start).
    private const int MostSearchSteps = 6;
    private const double Flat = 0.1;

    private readonly DetourSet _set;
    private readonly CurvedRows _rows;
    private readonly Dispatcher _dispatcher;
    private readonly Ranks _ranks;
    private readonly Interrupt _interrupt;
    private readonly ColumnTuning _tuning;
    private readonly BufferPool _pool;
    private readonly Action<int> _scatter, _gather;

    // By entry: each share's loads of a vector over the detours, and the change of the prices that they cause. By row: those loads.
    private readonly Buffer<double>[] _signedLoads;
    private readonly Buffer<double> _signedPrices, _change;
    private Buffer<Free> _free;
    private Buffer<double> _vectors, _before;
    private int _count, _shares;
    private double _firstEnergy, _energy;

    public DetourNewton(
        DetourSet set, CurvedRows rows, Dispatcher dispatcher, Ranks ranks, Interrupt interrupt, ColumnTuning tuning, BufferPool pool)
    {
        (_set, _rows, _dispatcher, _ranks, _interrupt, _tuning, _pool) = (set, rows, dispatcher, ranks, interrupt, tuning, pool);
        _signedLoads = [.. Enumerable.Range(0, dispatcher.Shares).Select(_ => pool.TakeCleared<double>(2L * rows.Rows.Length))];
        _signedPrices = pool.TakeCleared<double>(2L * rows.Rows.Length);
        _change = pool.Take<double>(rows.Rows.Length - 1);
        (_scatter, _gather) = (Scatter, Gather);
    }

    public Buffer<double> Preconditioned => Vector(0);

    public Buffer<double> Direction => Vector(1);

    private Buffer<double> Steps => Vector(2);

    private Buffer<double> Residual => Vector(3);

    private Buffer<double> Product => Vector(4);

    private Buffer<double> InverseDiagonal => Vector(5);

    public void Step()
    {
        ChooseFree();
        (_firstEnergy, _energy) = (0, 0);
        ConjugateGradients.Solve(this);
        _pool.Reserve(ref _before, _set.Rates.Length);
        _set.Rates.CopyTo(_before);
        for (double tries = 0, length = 1; tries < MostTries && !TryMove(length); tries++, length /= 4)
            _before.First(_set.Rates.Length).CopyTo(_set.Rates);
    }

    public bool NeedsStep(int steps) => steps < _tuning.DetourProducts && !_interrupt.Poll();

    public double Precondition()
    {
        TensorPrimitives.Multiply<double>(Residual, InverseDiagonal, Preconditioned);
        _energy = _ranks.Sum(Vectors.Dot(Residual, Preconditioned));
        _firstEnergy = _firstEnergy > 0 ? _firstEnergy : _energy;
        return _energy > _tuning.DetourResidual * _firstEnergy ? _energy : double.NaN;
    }

    [MethodImpl(Jit.Hot)]
    public double MultiplyDirection()
    {
        FindChange();
        (Buffer<CurvedRow> rows, Buffer<double> change, Buffer<double> prices) = (_rows.Rows, _change, _signedPrices);
        for (nint r = 0; r < change.Length; r++)
            prices[(2 * r) + 1] = -(prices[2 * r] = rows[r].Curvature * change[r]);
        Run(_gather);
        return _ranks.Sum(Vectors.Dot(Direction, Product));
    }

    public void Move(double length)
    {
        Vectors.AddScaled(Steps, length, Direction);
        Vectors.AddScaled(Residual, -length, Product);
    }

    private Buffer<double> Vector(int index) => _vectors.Slice(index * _set.Detours.Length, _count);

    /// <summary>Lists the detours that have room both ways, and keeps those with the most if there are far more than rows.</summary>
    [MethodImpl(Jit.Hot)]
    private void ChooseFree()
    {
        Buffer<Detour> detours = _set.Detours;
        _pool.Reserve(ref _free, _count = detours.Length);
        _pool.Reserve(ref _vectors, 6L * detours.Length);
        (Buffer<double> rooms, Buffer<double> slopes, Buffer<double> curvatures, int count) = (Steps, Residual, InverseDiagonal, 0);
        for (int index = 0; index < detours.Length; index++)
        {
            (double ahead, double back) = _set.RoomOf(detours[index]);
            rooms[index] = double.MinNative(ahead, back);
        }

        double leastRoom = LeastRoom(rooms), sum = 0;
        for (int index = 0; index < detours.Length; index++)
        {
            if (!(rooms[index] > leastRoom))
                continue;
            (slopes[count], curvatures[count]) = DetourSweeper.Derivatives(detours[index], _set.Entries, _rows.Rows);
            (_free[count], rooms[count]) = (new(index, detours[index].First, detours[index].End, Damping: 0), rooms[index]);
            (sum, count) = curvatures[count] > 0 ? (sum + Math.Abs(slopes[count]), count + 1) : (sum, count);
        }

        long length = 0;
        for (int k = 0; k < count; k++)
        {
            double damping = ((Math.Abs(slopes[k]) + (_tuning.DetourDamping * sum / count)) / rooms[k]) + (Shift * curvatures[k]);
            (_free[k], slopes[k], curvatures[k]) = (_free[k] with { Damping = damping }, -slopes[k], 1 / (curvatures[k] + damping));
            length += _free[k].End - _free[k].First;
        }

        (_count, _shares) = (count, length >= LeastShared ? _dispatcher.Shares : 1);
        Steps.Clear();
    }

    /// <summary>The room that about <c>DetoursARow·rows</c> detours exceed, judged by a sample; or 0 if there are not that many.</summary>
    private double LeastRoom(Buffer<double> rooms)
    {
        const int Sampled = 512;
        double share = _tuning.DetoursARow * _change.Length / rooms.Length;
        if (share >= 1)
            return 0;
        Span<double> sample = stackalloc double[Sampled];
        for (int k = 0; k < Sampled; k++)
            sample[k] = rooms[(int)((long)k * rooms.Length / Sampled)];
        sample.Sort();
        return Math.BitDecrement(sample[(int)((1 - share) * Sampled)]) is > 0 and double least ? least : 0;
    }

    /// <summary>
    /// Takes the steps, each as far as its room allows, and then goes back to about the lowest point on the way. Returns false, with the
    /// rates spoilt, if that way begins uphill.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private bool TryMove(double length)
    {
        (Buffer<double> steps, Buffer<double> moves, double cost) = (Steps, Direction, 0);
        for (int k = 0; k < steps.Length; k++)
        {
            ref Detour detour = ref _set.Detours[_free[k].Detour];
            (double ahead, double back) = _set.RoomOf(detour);
            double room = steps[k] > 0 ? ahead : back, share = room > 0 ? Math.Clamp(length * steps[k] / room, -1, 1) : 0;
            _set.Shift(detour, share);
            cost += detour.Cost * (moves[k] = share * room);
        }

        FindChange();
        if (Search(_ranks.Sum(cost)) is not (> 0 and double part))
            return false;
        if (part < 1)
            TensorPrimitives.Lerp<double>(_before.First(_set.Rates.Length), _set.Rates, part, _set.Rates);
        for (int r = 0; r < _change.Length; r++)
            _rows.Rows[r].Drift = part * _change[r];
        _rows.SettleAll();
        return true;
    }

    /// <summary>The part of the change that costs about least, by Newton's method from its end; or 0 if no part gains.</summary>
    private double Search(double cost)
    {
        double first = cost + _rows.Along(_change, 0).Slope, part = 1;
        for (int step = 0; step < MostSearchSteps && first < 0; step++)
        {
            (double slope, double curvature) = _rows.Along(_change, part);
            if (cost + slope <= -Flat * first)
                return part;
            part = Math.Max(part - ((cost + slope) / curvature), 0.25 * part);
        }

        return 0;
    }

    /// <summary>The change of the loads that a move along the <see cref="Direction"/> makes, on all ranks.</summary>
    [MethodImpl(Jit.Hot)]
    private void FindChange()
    {
        Run(_scatter);
        Buffer<double> change = _change;
        change.Clear();
        foreach (Buffer<double> loads in _signedLoads.AsSpan(0, _shares))
        {
            for (nint r = 0; r < change.Length; r++)
                change[r] += loads[2 * r] - loads[(2 * r) + 1];
        }

        _ranks.Sum(change);
    }

    private void Run(Action<int> job)
    {
        if (_shares > 1)
            _dispatcher.Run(job);
        else
            job(0);
    }

    private (int First, int End) PartOf(int share) => ((int)((long)_count * share / _shares), (int)(_count * (share + 1L) / _shares));

    [MethodImpl(Jit.Hot)]
    private void Scatter(int share)
    {
        (Buffer<int> entries, Buffer<Free> free, Buffer<double> direction, Buffer<double> loads) =
            (_set.Entries, _free, Direction, _signedLoads[share]);
        loads.Clear();
        for ((int index, int last) = PartOf(share); index < last; index++)
        {
            double rate = direction[index];
            for (nint k = free[index].First, end = free[index].End; k < end; k += DetourSet.Stride)
            {
                loads[entries[k]] += rate;
                loads[entries[k + 1]] += rate;
                loads[entries[k + 2]] += rate;
                loads[entries[k + 3]] += rate;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Gather(int share)
    {
        (Buffer<int> entries, Buffer<Free> free, Buffer<double> prices) = (_set.Entries, _free, _signedPrices);
        (Buffer<double> direction, Buffer<double> product) = (Direction, Product);
        for ((int index, int last) = PartOf(share); index < last; index++)
        {
            double sum = free[index].Damping * direction[index];
            for (nint k = free[index].First, end = free[index].End; k < end; k += DetourSet.Stride)
                sum += prices[entries[k]] + prices[entries[k + 1]] + (prices[entries[k + 2]] + prices[entries[k + 3]]);
            product[index] = sum;
        }
    }

    /// <summary>A detour that takes part in the step, where its entries are, and its own term on the diagonal.</summary>
    private readonly record struct Free(int Detour, int First, int End, double Damping);
}
