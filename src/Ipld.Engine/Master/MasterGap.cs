using Ipld.Modeling;

namespace Ipld.Master;

/// <summary>
/// Bounds how far the master's objective is above its minimum. For any subgradient ξ that is at most ½ξᵀH⁻¹ξ. On rows that sit
/// at a kink ξ may be chosen within an interval, and choosing it to match Newton's step on the other rows leaves only their part of H to invert.
/// </summary>
internal sealed class MasterGap(MasterProblem problem, FaceFactor exact, BufferPool pool)
{
    private readonly Buffer<bool> _face = pool.Take<bool>(problem.Capacity);
    private readonly Buffer<double> _residual = pool.Take<double>(problem.Capacity), _step = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _product = pool.Take<double>(problem.Capacity);

    /// <summary>The bound, or infinity if the matrix cannot be factored as it stands.</summary>
    public double Bound(Buffer<double> prices, Buffer<double> loads)
    {
        int size = problem.Size;
        (Buffer<bool> face, Buffer<double> residual, Buffer<double> step) = (_face.First(size), _residual.First(size), _step.First(size));
        Buffer<RowPiece> pieces = problem.Pieces;
        for (int slot = 0; slot < size; slot++)
        {
            bool isJoint = slot < problem.JointResiduals.Length;
            residual[slot] = isJoint ? problem.JointResiduals[slot] : pieces[slot].Residual(prices[slot], loads[slot]);
            face[slot] = isJoint || residual[slot] != 0 || pieces[slot].IsFreeAt(prices[slot]);
        }

        // A row whose interval does not hold the value wanted of it joins the face, with the subgradient that it has.
        for (bool grew = true; grew;)
        {
            if ((exact.Staleness(face) > 0 && !exact.TryFactor(face)) || exact.IsShifted)
                return double.PositiveInfinity;
            exact.Precondition(face, residual, step);
            problem.Multiply(step, _product.First(size));
            grew = false;
            for (int slot = 0; slot < size; slot++)
            {
                if (!face[slot] && pieces[slot].Residual(prices[slot], loads[slot] - _product[slot]) != 0)
                    grew = face[slot] = true;
            }
        }

        return Math.Abs(Vectors.Dot(residual, step)) / 2;
    }
}
