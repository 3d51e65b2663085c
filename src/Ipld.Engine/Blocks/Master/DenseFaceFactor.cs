using Ipld.Execution;
using Ipld.Interop;

namespace Ipld.Blocks.Master;

/// <summary>Dense Cholesky of all of H on the face, for when W makes it full.</summary>
internal sealed class DenseFaceFactor(MasterProblem problem, IDenseAlgebra algebra, PhaseClock clock, BufferPool pool)
    : FaceFactor(problem, clock, pool)
{
    private readonly BufferPool _pool = pool;
    private Buffer<double> _hessian, _factor, _vector;
    private Buffer<int> _slots;
    private int _hessianVersion = -1;
    private int _count;

    public override double CostInProducts => 0;

    [MethodImpl(Jit.Hot)]
    protected override bool TryFactor(Buffer<bool> face, double shift)
    {
        int size = face.Length;
        if (_hessianVersion != Problem.Version)
            FormHessian(size);

        _count = 0;
        for (int slot = 0; slot < size; slot++)
        {
            if (face[slot])
                _slots[_count++] = slot;
        }

        _pool.Reserve(ref _factor, (long)_count * _count);
        for (int j = 0; j < _count; j++)
        {
            for (int i = j; i < _count; i++)
                _factor[(j * _count) + i] = _hessian[(_slots[j] * size) + _slots[i]];
            _factor[(j * _count) + j] += Diagonal(_slots[j], shift) - Problem.Hessian.Sparse.Diagonal(_slots[j]);
        }

        return algebra.TryFactor(_factor.First(_count * _count), _count);
    }

    protected override void Solve(Buffer<double> vector)
    {
        for (int i = 0; i < _count; i++)
            _vector[i] = vector[_slots[i]];
        algebra.Solve(_factor.First(_count * _count), _vector.First(_count));
        for (int i = 0; i < _count; i++)
            vector[_slots[i]] = _vector[i];
    }

    /// <summary>Writes out the lower triangle of <c>S − W·Wᵀ</c> on all working rows.</summary>
    private void FormHessian(int size)
    {
        _pool.Reserve(ref _hessian, (long)size * size);
        _pool.Reserve(ref _slots, size);
        _pool.Reserve(ref _vector, size);
        Buffer<double> hessian = _hessian.First(size * size);
        Buffer<int> starts = Problem.Hessian.Sparse.Starts;
        Buffer<int> rows = Problem.Hessian.Sparse.Rows;
        Buffer<double> values = Problem.Hessian.Sparse.Values;
        hessian.Clear();
        for (int j = 0; j < size; j++)
        {
            for (int k = starts[j]; k < starts[j + 1]; k++)
                hessian[(rows[k] * size) + j] = values[k];
        }

        Problem.Hessian.LowRank.Subtract(hessian, size);
        _hessianVersion = Problem.Version;
    }
}
