using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Master;

/// <summary>Newton's step on the face that some prices lie in, by preconditioned conjugate gradients.</summary>
internal sealed class FaceSolver(MasterProblem problem, Interrupt interrupt, BufferPool pool)
{
    // Rounding can keep conjugate gradients from ever meeting the tolerance.
    private const int MostSteps = 1000;

    // A new preconditioner restarts the iteration, so a better one is asked for only once in this many steps.
    private const int SharpenInterval = 30;

    // With an exact factor, steps beyond these only chase rounding.
    private const int ExactSteps = 20;

    // Asked for more than rounding allows, those steps lose their conjugacy and diverge. They stop once rᵀM⁻¹r has grown to this
    // multiple of its least value.
    private const double MostEnergyGrowth = 10;

    // A face is abandoned as wrong once the error on it is this fraction of the error that only another face can remove.
    private const double WrongFaceRatio = 1e-2;

    // rᵀM⁻¹r is a square: at this fraction of its peak the residual has fallen by 1e-14, and what is left is rounding.
    private const double NegligibleEnergy = 1e-28;

    private readonly Buffer<bool> _face = pool.Take<bool>(problem.Capacity);
    private readonly Buffer<double> _anchors = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _residual = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _preconditioned = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _direction = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _product = pool.Take<double>(problem.Capacity);

    /// <summary>The prices that the last solve started from.</summary>
    public Buffer<double> Anchors => _anchors.First(problem.Size);

    /// <summary>
    /// Moves the free prices, as if their pieces had no ends, and the loads with them. It stops early once the face is seen
    /// to be the wrong one. False if the matrix cannot be factored.
    /// </summary>
    public bool TrySolve(FaceFactor factor, Buffer<double> prices, Buffer<double> loads)
    {
        int size = problem.Size;
        Buffer<bool> face = _face.First(size);
        Buffer<double> residual = _residual.First(size);
        Buffer<double> preconditioned = _preconditioned.First(size);
        Buffer<double> direction = _direction.First(size);
        Buffer<double> product = _product.First(size);
        prices.CopyTo(_anchors);
        for (int slot = 0; slot < size; slot++)
            face[slot] = problem.Pieces[slot].IsFreeAt(prices[slot]);

        (double onFace, double offFace) = Measure(prices, loads);
        if (onFace <= 1)
            return true;

        // Each row that differs from the factor's face costs about one more step.
        if (factor.Staleness(face) > factor.CostInProducts && !factor.TryFactor(face))
            return false;

        direction.Clear();
        double previousEnergy = 1;
        double peakEnergy = 0, leastEnergy = double.PositiveInfinity;
        for (int step = 1; step <= StepLimit(factor) && onFace > 1; step++)
        {
            if (interrupt.Poll())
                break;
            if (step % SharpenInterval == 0 && factor.TryLowerDropTolerance(step))
            {
                if (!factor.TryFactor(face))
                    return false;
                direction.Clear();
            }

            factor.Precondition(face, residual, preconditioned);
            double energy = Vectors.Dot(residual, preconditioned);
            (peakEnergy, leastEnergy) = (Math.Max(peakEnergy, energy), Math.Min(leastEnergy, energy));
            if (!(energy > NegligibleEnergy * peakEnergy) || (OnlyUndoesRounding(factor) && energy > MostEnergyGrowth * leastEnergy))
                break;

            TensorPrimitives.MultiplyAdd(direction.Span, energy / previousEnergy, preconditioned.Span, direction.Span);
            problem.Multiply(direction, product);
            double length = energy / Curvature(direction, product);
            if (!(length > 0 && double.IsFinite(length)))
                break;

            Vectors.AddScaled(prices, length, direction);
            Vectors.AddScaled(loads, -length, product);
            previousEnergy = energy;
            (onFace, offFace) = Measure(prices, loads);
            if (offFace > 1 && onFace < WrongFaceRatio * offFace)
                break;
        }

        return true;
    }

    private bool OnlyUndoesRounding(FaceFactor factor) => problem.IsSmooth && factor.IsExact;

    private int StepLimit(FaceFactor factor) => OnlyUndoesRounding(factor) ? ExactSteps : MostSteps;

    /// <summary>dᵀ(H + diag(softness))·d, given the product H·d.</summary>
    [MethodImpl(Jit.Hot)]
    private double Curvature(Buffer<double> direction, Buffer<double> product)
    {
        Buffer<RowPiece> pieces = problem.Pieces;
        double sum = 0;
        for (int slot = 0; slot < direction.Length; slot++)
            sum += direction[slot] * (product[slot] + (pieces[slot].Softness * direction[slot]));
        return sum;
    }

    /// <summary>
    /// Writes the residual on the face. Returns its largest entry, and the largest error that only another face can remove: a free
    /// price past the end of its piece, or a fixed price that should move. Both are multiples of the tolerance.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private (double OnFace, double OffFace) Measure(Buffer<double> prices, Buffer<double> loads)
    {
        Buffer<RowPiece> pieces = problem.Pieces;
        Buffer<double> tolerances = problem.Tolerances;
        double onFace = 0, offFace = 0;
        for (int slot = 0; slot < prices.Length; slot++)
        {
            ref readonly RowPiece piece = ref pieces[slot];
            double price = prices[slot];
            double violation;
            if (_face[slot])
            {
                _residual[slot] = loads[slot] - (piece.Softness * price) - piece.LimitAt(_anchors[slot]);
                onFace = double.MaxNative(onFace, Math.Abs(_residual[slot]) / tolerances[slot]);
                violation = (price - piece.ClampToPiece(price, _anchors[slot])) * problem.Hessian.Sparse.Diagonal(slot);
            }
            else
            {
                _residual[slot] = 0;
                violation = piece.Residual(price, loads[slot]);
            }

            offFace = double.MaxNative(offFace, Math.Abs(violation) / tolerances[slot]);
        }

        return (onFace, offFace);
    }
}
