using System.Runtime.Intrinsics;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Detours;

/// <summary>Gauss-Seidel sweeps: a Newton step along each detour in turn, which the next one sees. They settle which rates are 0.</summary>
internal sealed unsafe class DetourSweeper(DetourSet set, CurvedRows rows, Ranks ranks, Interrupt interrupt, ColumnTuning tuning)
{
    // Reading the clock takes about as long as one detour does.
    private const int DetoursAPoll = 256;

    /// <summary>The slope of the cost along a detour, and its curvature.</summary>
    [MethodImpl(Jit.Inline)]
    public static (double Slope, double Curvature) Derivatives(in Detour detour, Buffer<int> entries, Buffer<CurvedRow> rows)
    {
        Vector128<double> even = Vector128.CreateScalar(detour.Cost), odd = default;
        for (nint k = detour.First; k < detour.End; k += 2)
            (even, odd) = (even + Signed(entries[k], rows), odd + Signed(entries[k + 1], rows));
        return ((even + odd)[0], (even + odd)[1]);
    }

    /// <summary>Returns the gap that it met: the sum over the detours of the slope times the room to go down it.</summary>
    [MethodImpl(Jit.Hot)]
    public double Sweep()
    {
        (Buffer<Detour> detours, Buffer<int> entries, Buffer<CurvedRow> curved) = (set.Detours, set.Entries, rows.Rows);

        // Ranks sweep at once. Each counts its changes as if all made the same, so that their sum cannot overshoot.
        double gap = 0, sweepers = ranks.Count, relaxation = tuning.Relaxation;
        for (int index = 0; index < detours.Length && (index % DetoursAPoll != 0 || !interrupt.IsDue); index++)
        {
            ref Detour detour = ref detours[index];
            (double slope, double curvature) = Derivatives(detour, entries, curved);
            (double ahead, double back) = set.RoomOf(detour);
            double room = slope < 0 ? ahead : back, size = Math.Abs(slope);
            if (!(room * size > 0))
                continue;
            gap += room * size;
            double share = Math.CopySign(double.MinNative(1, relaxation * size / (sweepers * curvature * room)), -slope);
            set.Shift(detour, share);
            Load(detour, sweepers * share * room, entries, curved);
        }

        rows.Average();
        return ranks.Sum(gap);
    }

    /// <summary>A row's price, with the entry's sign, and its curvature.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector128<double> Signed(int entry, Buffer<CurvedRow> rows) =>
        Vector128.LoadUnsafe(ref rows[entry >> 1].Price) ^ Vector128.CreateScalar((long)entry << 63).AsDouble();

    [MethodImpl(Jit.Hot)]
    private void Load(in Detour detour, double moved, Buffer<int> entries, Buffer<CurvedRow> curved)
    {
        double* signed = stackalloc double[] { moved, -moved };
        for (nint k = detour.First, end = detour.End; k < end; k++)
        {
            int entry = entries[k];
            ref CurvedRow row = ref curved[entry >> 1];
            double change = signed[entry & 1], drift = row.Drift + change;
            (row.Price, row.Drift) = (row.Price + (row.Curvature * change), drift);
            if (Math.Abs(drift) > row.MostDrift)
                rows.Settle(entry >> 1);
        }
    }
}
