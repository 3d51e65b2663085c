using System.Runtime.InteropServices;
using Ipld.Native;

namespace Ipld.Interop;

/// <summary>Sparse Cholesky by CHOLMOD.</summary>
internal sealed class CholmodCholesky : SafeHandle
{
    private const int OutOfMemory = -2;
    private const int TooLarge = -3;

    private int _size = -1;
    private int _entries;
    private bool _factored;

    /// <exception cref="DllNotFoundException">CHOLMOD is missing.</exception>
    public CholmodCholesky()
        : base(0, ownsHandle: true)
    {
        EnsureLoaded();
        SetHandle(Cholmod.Create());
        Check(IsInvalid ? OutOfMemory : 0);
    }

    public override bool IsInvalid => handle == 0;

    /// <exception cref="DllNotFoundException">CHOLMOD is missing.</exception>
    public static string EnsureLoaded() => Cholmod.EnsureLoaded();

    public FactorCost Analyze(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, starts[^1]);
        _size = -1;
        _factored = false;
        Check(Cholmod.Analyze(this, starts.Length - 1, starts, rows, out double entries, out double flops));
        _size = starts.Length - 1;
        _entries = rows.Length;
        return new(entries, flops);
    }

    /// <summary>Orders a pattern by METIS's nested dissection, for <see cref="CopyOrder"/> alone. Null if METIS cannot be used.</summary>
    public FactorCost? TryDissect(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, starts[^1]);
        _size = -1;
        _factored = false;
        int status = Cholmod.Dissect(this, starts.Length - 1, starts, rows, out double entries, out double flops);
        return status == 0 ? new(entries, flops) : null;
    }

    /// <summary>Writes the unknowns in the order of the last analysis or dissection.</summary>
    public void CopyOrder(Span<int> order) => Check(Cholmod.CopyOrder(this, order.Length, order));

    public bool TryFactor(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        if (starts.Length - 1 != _size || rows.Length != _entries || values.Length != _entries)
            throw new InvalidOperationException("The matrix does not have the pattern that was analysed.");

        _factored = false;
        using AffinityGuard affinity = new();
        _factored = Check(Cholmod.Factorize(this, _size, starts, rows, values)) == 0;
        return _factored;
    }

    public void Solve(Span<double> vector)
    {
        if (!_factored || vector.Length != _size)
            throw new InvalidOperationException("There is no factor of this size to solve with.");

        Check(Cholmod.Solve(this, vector));
    }

    protected override bool ReleaseHandle()
    {
        Cholmod.Destroy(handle);
        return true;
    }

    private static int Check(int status) => status switch
    {
        >= 0 => status,
        OutOfMemory or TooLarge => throw new InsufficientMemoryException("CHOLMOD has no room for the factor."),
        _ => throw new InvalidOperationException($"CHOLMOD failed with status {status}."),
    };
}
