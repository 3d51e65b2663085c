using Ipld.Modeling;

namespace Ipld.Blocks.Master;

/// <summary>
/// Bounds how far the master's objective is above its minimum. For any subgradient ξ that is at most ½ξᵀH⁻¹ξ. On rows at a kink,
/// ξ may be chosen within an interval. Choosing it there so that H⁻¹ξ is 0 leaves only the other rows' part of H to invert.
/// </summary>
internal sealed class MasterGap(MasterProblem problem, FaceFactor exact, BufferPool pool)
{
    private readonly Buffer<bool> _face = pool.Take<bool>(problem.Capacity);
    private readonly Buffer<double> _residual = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _step = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _product = pool.Take<double>(problem.Capacity);

    /// <summary>The bound, or infinity if the matrix cannot be factored as it stands.</summary>
    public double Bound(Buffer<double> prices, Buffer<double> loads)
    {
        int size = problem.Size;
        Buffer<bool> face = _face.First(size);
        Buffer<double> residual = _residual.First(size);
        Buffer<double> step = _step.First(size);
        Buffer<double> product = _product.First(size);
        Buffer<RowPiece> pieces = problem.Pieces;
        for (int slot = 0; slot < size; slot++)
        {
            bool isJoint = slot < problem.JointResiduals.Length;
            residual[slot] = isJoint ? problem.JointResiduals[slot] : pieces[slot].Residual(prices[slot], loads[slot]);
            face[slot] = isJoint || residual[slot] != 0 || pieces[slot].IsFreeAt(prices[slot]);
        }

        do
        {
            bool isFactored = exact.Staleness(face) == 0 || exact.TryFactor(face);
            if (!isFactored || exact.IsShifted)
                return double.PositiveInfinity;
            exact.Precondition(face, residual, step);
            problem.Multiply(step, product);
        }
        while (TryGrowFace(face, prices, loads, product));

        return Math.Abs(Vectors.Dot(residual, step)) / 2;
    }

    /// <summary>Adds each row whose interval of subgradients does not hold its entry of H·step. False if there is none.</summary>
    private bool TryGrowFace(Buffer<bool> face, Buffer<double> prices, Buffer<double> loads, Buffer<double> product)
    {
        Buffer<RowPiece> pieces = problem.Pieces;
        bool grew = false;
        for (int slot = 0; slot < face.Length; slot++)
        {
            if (!face[slot] && pieces[slot].Residual(prices[slot], loads[slot] - product[slot]) != 0)
            {
                face[slot] = true;
                grew = true;
            }
        }

        return grew;
    }
}
