using Ipld.Blocks.Rows;
using Ipld.Blocks.Schur;
using Ipld.Modeling;

namespace Ipld.Blocks.Master;

/// <summary>
/// The proximal-Newton subproblem on the working rows: <c>min ½(v − p)ᵀH(v − p) − qᵀ(v − p) + φ*(v)</c>.
/// It is solved when the modelled loads <c>q − H(v − p)</c> agree with the prices v.
/// </summary>
internal sealed class MasterProblem(WorkingSet working, RowTerms terms, ScaleFactors scales, DualHessian hessian, BufferPool pool)
{
    // Rows that repeat or that nothing loads make H singular. Raising its diagonal by this share is a proximal term around p,
    // so it moves no fixed point.
    private const double Regularization = 1e-13;

    // A linear system has refinement to undo that term's work, and the less there is to undo the better.
    private const double SmoothRegularization = 1e-15;

    // A row's diagonal falls with t once its variables are at their bounds. The term may not fall below this share of the
    // first diagonal that the row had, or rounding would drive the prices.
    private const double LeastRegularization = 1e-14;

    // A row that nothing moves gets this curvature, in units of its own scale and the objective's.
    private const double EmptyRowCurvature = 1e-9;

    // A factored block holds a fixed variable still by a vast curvature, which leaves its rows a diagonal below this rather than 0.
    private const double EmptyRowDiagonal = 1e-200;

    // A row's residual is compared with its load, or with LeastShareOfScale·(the row's scale) if that is more. A load near 0 could not be
    // met to any relative error.
    private const double LeastShareOfScale = 1e-3;

    // A row's error is compared with at most |load| + SwingMultiple·√(t·H[r, r]). That root is how far the barrier lets the load swing, so
    // a row whose limit is near 0 is not judged by a scale far above it.
    private const double SwingMultiple = 100;

    // On the central path a row's slack is √(t·Θ). A residual of ShareOfSlack times that leaves the row about as well centred, so it is
    // allowed.
    private const double ShareOfSlack = 0.03;

    // A load that is a sum over the blocks is not asked to be more exact than LoadRounding·|load|, which is a few rounding errors.
    private const double LoadRounding = 1e-15;

    // A load that is taken as it stands is not asked to be more exact than UnitRounding·|load|, which is its last place.
    private const double UnitRounding = 2e-16;

    private readonly Buffer<RowPiece> _pieces = pool.Take<RowPiece>(terms.Count);
    private readonly Buffer<double> _centre = pool.Take<double>(terms.Count), _centreLoads = pool.Take<double>(terms.Count);
    private readonly Buffer<double> _tolerances = pool.Take<double>(terms.Count), _change = pool.Take<double>(terms.Count);
    private readonly Buffer<double> _firstDiagonal = pool.Take<double>(terms.Count);
    private int _knownSlots, _generation;

    public int Size => working.Size;

    public int Capacity => terms.Count;

    public JointTerm[] Joint => terms.Joint;

    /// <summary>A residual of the joint terms' rows at the last prices, which only their prox can supply.</summary>
    public Buffer<double> JointResiduals { get; } = pool.Take<double>(terms.JointRows);

    public DualHessian Hessian => hessian;

    /// <summary>Counts the changes of H.</summary>
    public int Version { get; private set; }

    /// <summary>Whether some working row's price may be held at a kink, so that there is a face to find.</summary>
    public bool HasKinks { get; private set; }

    /// <summary>Whether it has all rows and none has a kink, so that the problem is one linear system.</summary>
    public bool IsSmooth { get; private set; }

    public int Products { get; set; }

    public Buffer<RowPiece> Pieces => _pieces.First(Size);

    /// <summary>The prices p.</summary>
    public Buffer<double> Centre => _centre.First(Size);

    /// <summary>The loads q.</summary>
    public Buffer<double> CentreLoads => _centreLoads.First(Size);

    /// <summary>What has been added to the diagonal of S, by slot.</summary>
    public Buffer<double> Regularizations { get; } = pool.Take<double>(terms.Count);

    /// <summary>The residual that is good enough, row by row.</summary>
    public Buffer<double> Tolerances => _tolerances.First(Size);

    /// <summary>Sums the Hessian that the workers have just written, and centres the model on these prices.</summary>
    /// <param name="prices">p, by row.</param>
    /// <param name="allRows">The rows as the master is to see them, if it sees all. Otherwise it takes the problem's own.</param>
    /// <param name="objectiveScale">The size of the objective.</param>
    public void Assemble(Buffer<double> prices, FullRowModel? allRows, double objectiveScale)
    {
        Version++;
        hessian.Assemble(Size);
        working.Gather(allRows?.Pieces ?? terms.Pieces, _pieces);
        working.Gather(prices, _centre);
        HasKinks = Joint is not [];
        foreach (ref RowPiece piece in Pieces.Span)
            HasKinks |= !piece.IsSmooth && piece.MinPrice != piece.MaxPrice;

        IsSmooth = allRows is not null && !HasKinks;
        if (IsSmooth)
            Regularize(SmoothRegularization, allRows!.Value.DualRegularization, objectiveScale);
        else
            Regularize(Regularization, LeastRegularization, objectiveScale);
    }

    /// <summary>Makes the next model's diagonal count as the first, by which the regularisation is floored.</summary>
    public void ForgetFirstDiagonals() => _knownSlots = 0;

    /// <summary>Asks for this relative accuracy in each load, at the barrier parameter t.</summary>
    public void SetAccuracy(double accuracy, double t)
    {
        for (int slot = 0; slot < Size; slot++)
        {
            double load = Math.Abs(_centreLoads[slot] - _pieces[slot].Excess(_centreLoads[slot]));
            double swing = SwingMultiple * Math.Sqrt(t * hessian.Diagonal(slot));
            double floor = LeastShareOfScale * scales.Rows[working.Rows[slot]];
            double scale = load > 0 || floor > 0 ? double.MinNative(double.MaxNative(floor, load), load + swing) : swing;
            _tolerances[slot] = (accuracy * scale) + (LoadRounding * Math.Abs(_centreLoads[slot])) + double.Epsilon;
        }
    }

    /// <summary>Also allows each row a residual of a share of its slack, which can breach no limit.</summary>
    [MethodImpl(Jit.Hot)]
    public void AllowShareOfSlack(double t)
    {
        for (int slot = 0; slot < Size; slot++)
            _tolerances[slot] += ShareOfSlack * Math.Sqrt(t * _pieces[slot].DualCurvature);
    }

    /// <summary>Asks that each residual be at most this size in the norm of its own diagonal entry.</summary>
    public void SetLocalAccuracy(double accuracy)
    {
        for (int slot = 0; slot < Size; slot++)
        {
            double rounding = UnitRounding * Math.Abs(_centreLoads[slot]);
            _tolerances[slot] = (accuracy * Math.Sqrt(hessian.Sparse.Diagonal(slot))) + rounding + double.Epsilon;
        }
    }

    /// <summary>product = H·vector.</summary>
    public void Multiply(Buffer<double> vector, Buffer<double> product)
    {
        Products++;
        hessian.Multiply(vector, product);
    }

    /// <summary>The modelled loads at these prices.</summary>
    public void LoadsAt(Buffer<double> prices, Buffer<double> loads)
    {
        Buffer<double> change = _change.First(Size);
        TensorPrimitives.Subtract(Centre.Span, prices.Span, change.Span);
        if (change.Span.ContainsAnyExcept(0.0))
            Multiply(change, loads);
        else
            loads.Clear();
        TensorPrimitives.Add(loads.Span, CentreLoads.Span, loads.Span);
    }

    /// <summary>The worst residual as a multiple of its tolerance. The problem is solved when this is at most 1.</summary>
    [MethodImpl(Jit.Hot)]
    public double Error(Buffer<double> prices, Buffer<double> loads)
    {
        double worst = 0;
        for (int slot = 0; slot < prices.Length; slot++)
            Floats.Raise(ref worst, Math.Abs(_pieces[slot].Residual(prices[slot], loads[slot])) / _tolerances[slot]);
        return worst;
    }

    private void Regularize(double ofDiagonal, double ofFirstDiagonal, double objectiveScale)
    {
        int known = _generation == working.Generation ? _knownSlots : 0;
        for (int slot = 0; slot < Size; slot++)
        {
            double diagonal = hessian.Diagonal(slot);
            if (slot >= known)
                _firstDiagonal[slot] = diagonal;
            ref double stored = ref hessian.Sparse.Diagonal(slot);
            Regularizations[slot] = diagonal > EmptyRowDiagonal
                ? (ofDiagonal * diagonal) + (ofFirstDiagonal * _firstDiagonal[slot])
                : CurvatureOfEmptyRow(slot, objectiveScale);
            stored += Regularizations[slot];
        }

        _knownSlots = Size;
        _generation = working.Generation;
    }

    private double CurvatureOfEmptyRow(int slot, double objectiveScale)
    {
        ref readonly RowPiece piece = ref _pieces[slot];
        if (piece.DualCurvature > 0)
            return EmptyRowCurvature * piece.DualCurvature;
        double size = Math.Max(Math.Abs(piece.Excess(0)), scales.Rows[working.Rows[slot]]);
        return size > 0 ? EmptyRowCurvature * size * size / objectiveScale : EmptyRowCurvature;
    }
}

/// <summary>Every row, for a master that is not to pick a working set.</summary>
/// <param name="Pieces">φ on each row, as the master is to see it.</param>
/// <param name="DualRegularization">If no row has a kink: the least added to a row's diagonal, as a share of its first one.</param>
internal readonly record struct FullRowModel(Buffer<RowPiece> Pieces, double DualRegularization);
