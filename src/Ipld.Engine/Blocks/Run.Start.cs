namespace Ipld.Blocks;

// How a run gets its first point.
internal sealed partial class Run
{
    private const double ColdMargin = 0.1;

    // A warm point that lies on a bound is moved just far enough inside to have a barrier.
    private const double WarmMargin = 1e-12;

    // A point found inside the objective's domain, kept so that later cold starts need not search and allocate again.
    private Buffer<double> _foundStart;
    private bool _hasFoundStart;

    /// <summary>Takes up the user's updates.</summary>
    public void Refresh()
    {
        _parts.Refresh();
        _hasFoundStart = false;
    }

    /// <summary>Picks a point well inside the set, and tallies the objective's reach there and the variables that it presses on a bound.</summary>
    public void StartCold(Worker worker)
    {
        (_parts.Units, _isPulled) = (Operand.One, false);
        bool given = Layout.Blocks[0].Start is not null;
        Operand wish = _parts.X;
        if (_hasFoundStart)
            wish = _foundStart;
        else if (given)
            Layout.ImportStarts(_parts.X);
        else if (_parts.ExactTerm is QuadraticTerm quadratic)
            wish = quadratic.Targets;
        else
            Kernel.Run(Length, new BoxStartKernels.Middle(Box));

        Enter(wish, ColdMargin, trusted: given || _hasFoundStart);
        Buffer<double> gradient = worker.Scratch.Gradient(Length);
        gradient.Clear();
        if (!double.IsFinite(EvaluateTerms(gradient)) && !_hasFoundStart && FindStart())
        {
            StartCold(worker);
            return;
        }

        worker.Tally.Size += Kernel.Run(Length, new BoxStartKernels.Reach(Box, gradient, FixedCurvature, _parts.Curvature)).Sum;

        // Newton's method on a power needs a start of the right size, which only the user can know.
        worker.Tally.Blocked += HasOnlyFixedCurvature ? Kernel.Run(Length, new ProjectedKernels.IdentifyActiveSet(Box, FixedCurvature, gradient, gradient)).Sum : given ? 0 : Length;
    }

    /// <summary>Takes its part of a point in the problem's order, moved inside the set if it is not.</summary>
    public void StartWarm(Buffer<double> point)
    {
        Layout.Import(point, _parts.X);
        Enter(_parts.X, WarmMargin, trusted: true);
    }

    /// <summary>Moves each variable as far from its bounds as the central path for t would have it.</summary>
    public void Loosen(double t, Buffer<double> prices, Worker worker)
    {
        Buffer<double> gradient = worker.Scratch.Gradient(Length);
        _coupling.MultiplyTransposed(prices, gradient);
        EvaluateTerms(gradient);
        Kernel.Run(Length, new BoxStartKernels.Loosen(Box, gradient, FixedCurvature, _parts.Curvature, t));
        _set?.Loosen(t, gradient);
    }

    /// <summary>Puts the multipliers on the central path for t.</summary>
    public void Centre(double t)
    {
        _isLeaping = false;
        Kernel.Run(Length, new BoxStartKernels.Centre(Box, t));
        _set?.Centre(t);
    }

    private void Enter(Operand wish, double margin, bool trusted) => Enter(wish, margin, trusted, trusted);

    private void Enter(Operand wish, double margin, bool trustedInBox, bool trustedInSet)
    {
        _degree = Kernel.Run(Length, new BoxStartKernels.Enter(Box, wish, margin, trustedInBox)).Sum;
        _set?.Enter(trustedInSet);
        _degree += _set?.Degree ?? 0;
    }

    /// <summary>Looks for a point at which the blocks' logarithms are defined. False if the objective has none to blame.</summary>
    private bool FindStart()
    {
        if (Array.Exists(Layout.Blocks[0].Terms, term => term is CustomObjective) && !Array.Exists(Layout.Blocks[0].Terms, term => term is LogAffine))
            throw _parts.NoInterior("its objective is not finite at the starting point. Give the block a start at which it is");
        if (!Array.Exists(Layout.Blocks[0].Terms, term => term is LogAffine))
            return false;

        _foundStart = _foundStart.IsEmpty ? _parts.Pool.Take<double>(Length) : _foundStart;
        for (int lane = 0, lanes = Layout.Lanes; lane < lanes; lane++)
        {
            double[] x = new double[Length / lanes];
            for (int j = 0; j < x.Length; j++)
                x[j] = _parts.X[(j * lanes) + lane];
            if (!DomainSearch.TryEnter(Layout.Blocks[lane], x))
                throw _parts.NoInterior("no point of its set makes all of its logarithms' arguments positive", lane);
            for (int j = 0; j < x.Length; j++)
                _foundStart[(j * lanes) + lane] = x[j];
        }

        return _hasFoundStart = true;
    }
}
