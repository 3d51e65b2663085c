using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Master;

/// <summary>Newton's step on the face that some prices lie in, by preconditioned conjugate gradients.</summary>
internal sealed class FaceSolver(MasterProblem problem, Interrupt interrupt, BufferPool pool)
{
    private const int MostSteps = 1000;
    private const int PatientSteps = 30;

    // With an exact factor, steps beyond these only chase rounding.
    private const int ExactSteps = 20;

    // A wrong face is abandoned once its own error is this small beside the error that it cannot mend.
    private const double Reduction = 1e-2;

    private readonly Buffer<bool> _face = pool.Take<bool>(problem.Capacity);
    private readonly Buffer<double> _anchors = pool.Take<double>(problem.Capacity), _residual = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _preconditioned = pool.Take<double>(problem.Capacity), _direction = pool.Take<double>(problem.Capacity);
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
        (Buffer<bool> face, Buffer<double> residual) = (_face.First(size), _residual.First(size));
        (Buffer<double> preconditioned, Buffer<double> direction, Buffer<double> product) = (_preconditioned.First(size), _direction.First(size), _product.First(size));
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
        double previous = 1, first = 0;
        for (int step = 1; step <= (problem.IsSmooth && factor.IsExact ? ExactSteps : MostSteps) && onFace > 1 && !interrupt.Poll(); step++)
        {
            if (step % PatientSteps == 0 && factor.TrySharpen(step))
            {
                if (!factor.TryFactor(face))
                    return false;
                direction.Clear();
            }

            factor.Precondition(face, residual, preconditioned);
            double energy = Vectors.Dot(residual, preconditioned);
            first = Math.Max(first, energy);
            if (!(energy > 1e-28 * first))
                break;

            TensorPrimitives.MultiplyAdd(direction.Span, energy / previous, preconditioned.Span, direction.Span);
            problem.Multiply(direction, product);
            double length = energy / Curvature(direction, product);
            if (!(length > 0 && double.IsFinite(length)))
                break;

            Vectors.AddScaled(prices, length, direction);
            Vectors.AddScaled(loads, -length, product);
            (previous, (onFace, offFace)) = (energy, Measure(prices, loads));
            if (offFace > 1 && onFace < Reduction * offFace)
                break;
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private double Curvature(Buffer<double> direction, Buffer<double> product)
    {
        (Buffer<RowPiece> pieces, double sum) = (problem.Pieces, 0);
        for (int slot = 0; slot < direction.Length; slot++)
            sum += direction[slot] * (product[slot] + (pieces[slot].Softness * direction[slot]));
        return sum;
    }

    /// <summary>Writes the residual on the face. Returns its worst error, and the worst of what only another face could mend.</summary>
    [MethodImpl(Jit.Hot)]
    private (double OnFace, double OffFace) Measure(Buffer<double> prices, Buffer<double> loads)
    {
        (Buffer<RowPiece> pieces, Buffer<double> tolerances) = (problem.Pieces, problem.Tolerances);
        (double onFace, double offFace) = (0, 0);
        for (int slot = 0; slot < prices.Length; slot++)
        {
            ref readonly RowPiece piece = ref pieces[slot];
            double price = prices[slot], wrong;
            if (_face[slot])
            {
                _residual[slot] = loads[slot] - (piece.Softness * price) - piece.LimitAt(_anchors[slot]);
                onFace = double.MaxNative(onFace, Math.Abs(_residual[slot]) / tolerances[slot]);
                wrong = (price - piece.ClampToPiece(price, _anchors[slot])) * problem.Sparse.Diagonal(slot);
            }
            else
            {
                (_residual[slot], wrong) = (0, piece.Residual(price, loads[slot]));
            }

            offFace = double.MaxNative(offFace, Math.Abs(wrong) / tolerances[slot]);
        }

        return (onFace, offFace);
    }
}
