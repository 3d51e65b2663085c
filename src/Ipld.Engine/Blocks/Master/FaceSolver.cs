using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Blocks.Master;

/// <summary>Newton's step on the face that some prices lie in, by preconditioned conjugate gradients.</summary>
internal sealed class FaceSolver(MasterProblem problem, Interrupt interrupt, BufferPool pool) : IPreconditionedSystem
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

    private readonly Face _face = new(problem, pool);
    private readonly Buffer<double> _anchors = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _residual = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _preconditioned = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _direction = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _product = pool.Take<double>(problem.Capacity);

    // The running solve: its factor, prices and loads, the errors that Measure gave, and the least rᵀM⁻¹r so far.
    private FaceFactor _factor = null!;
    private Buffer<double> _prices, _loads;
    private (double OnFace, double OffFace) _error;
    private double _leastEnergy;
    private bool _isFactored;

    public Buffer<double> Preconditioned => _preconditioned.First(problem.Size);

    public Buffer<double> Direction => _direction.First(problem.Size);

    /// <summary>The prices that the last solve started from.</summary>
    public Buffer<double> Anchors => _anchors.First(problem.Size);

    private Buffer<bool> Face => _face.IsFree;

    private bool OnlyUndoesRounding => problem.IsSmooth && _factor.IsExact;

    /// <summary>
    /// Moves the free prices, as if their pieces had no ends, and the loads with them. It stops early once the face is seen
    /// to be the wrong one. False if the matrix cannot be factored.
    /// </summary>
    public bool TrySolve(FaceFactor factor, Buffer<double> prices, Buffer<double> loads)
    {
        prices.CopyTo(_anchors);
        _face.FindAt(prices);
        (_factor, _prices, _loads, _leastEnergy) = (factor, prices, loads, double.PositiveInfinity);
        _error = _face.Measure(prices, loads, _residual);
        if (_error.OnFace <= 1)
            return true;

        // Each row that differs from the factor's face costs about one more step.
        _isFactored = !(factor.Staleness(Face) > factor.CostInProducts) || factor.TryFactor(Face);
        if (_isFactored)
            ConjugateGradients.Solve(this);
        return _isFactored;
    }

    public bool NeedsStep(int steps)
    {
        bool isWrongFace = steps > 0 && _error.OffFace > 1 && _error.OnFace < WrongFaceRatio * _error.OffFace;
        if (isWrongFace || !(_error.OnFace > 1) || steps >= (OnlyUndoesRounding ? ExactSteps : MostSteps) || interrupt.Poll())
            return false;

        if ((steps + 1) % SharpenInterval == 0 && _factor.TryLowerDropTolerance(steps + 1))
        {
            _isFactored = _factor.TryFactor(Face);
            Direction.Clear();
        }

        return _isFactored;
    }

    public double Precondition()
    {
        Buffer<double> residual = _residual.First(problem.Size);
        _factor.Precondition(Face, residual, Preconditioned);
        double energy = Vectors.Dot(residual, Preconditioned);
        _leastEnergy = Math.Min(_leastEnergy, energy);
        return energy < 0 || (OnlyUndoesRounding && energy > MostEnergyGrowth * _leastEnergy) ? double.NaN : energy;
    }

    public double MultiplyDirection()
    {
        problem.Multiply(Direction, _product.First(problem.Size));
        return _face.Curvature(Direction, _product);
    }

    public void Move(double length)
    {
        Vectors.AddScaled(_prices, length, Direction);
        Vectors.AddScaled(_loads, -length, _product.First(problem.Size));
        _error = _face.Measure(_prices, _loads, _residual);
    }
}
