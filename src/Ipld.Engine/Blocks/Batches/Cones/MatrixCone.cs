using Ipld.Interop;

namespace Ipld.Blocks.Batches;

/// <summary>
/// The cone of positive semidefinite matrices, whose barrier is <c>−ln det S</c>. Its scaling is a pair of matrices G and F = G⁻ᵀ
/// for which <c>GᵀZG = FᵀSF = Λ</c> is diagonal.
/// </summary>
internal sealed class MatrixCone : Cone
{
    private readonly int _order;
    private readonly SymmetricMatrices _matrices;

    // G, F, the scaling point G·Gᵀ, and the diagonal of Λ.
    private readonly Buffer<double> _g, _f, _scaling, _lambda;

    // FᵀΔS·F, GᵀΔZ·G, and the symmetric part of their product: the corrector's second-order term.
    private readonly Buffer<double> _scaledSlackStep, _scaledDualStep, _secondOrder;

    // Room for two whole matrices and a packed one.
    private readonly Buffer<double> _square, _spare, _packed;

    public MatrixCone(int order, IDenseAlgebra algebra, BufferPool pool)
        : base(SemidefiniteCone.Position(0, order), pool)
    {
        Buffer<double> Square() => pool.TakeCleared<double>((long)order * order);

        _order = order;
        _matrices = new(order, algebra, pool);
        _lambda = pool.Take<double>(order);
        _packed = pool.Take<double>(Slack.Length);
        _g = Square();
        _f = Square();
        _scaling = Square();
        _scaledSlackStep = Square();
        _scaledDualStep = Square();
        _secondOrder = Square();
        _square = Square();
        _spare = Square();
    }

    public override double Degree => _order;

    public override void Centre(double t)
    {
        _secondOrder.Clear();
        Map(Slack, Dual, t, static (value, t) => t / value);
    }

    // With S = LLᵀ and LᵀZL = VΛ²Vᵀ, G = L·V·Λ^(−1/2) and F = Z·G·Λ⁻¹. Near the central path LᵀZL is well conditioned.
    public override double Linearize()
    {
        _matrices.Unpack(Slack, _spare);
        _matrices.Unpack(Dual, _square);
        if (!_matrices.TryFactor(_spare))
            return double.NaN;
        _matrices.Sandwich(_square, _spare);
        if (!(_matrices.Diagonalize(_square, withVectors: true) > 0))
            return double.NaN;

        TensorPrimitives.Sqrt(_matrices.Eigenvalues.Span, _lambda.Span);
        _matrices.Algebra.Multiply(_spare, false, _square, false, _order, _g);
        for (int j = 0; j < _order; j++)
            Vectors.Scale(_matrices.Column(_g, j), 1 / Math.Sqrt(_lambda[j]));
        _matrices.Algebra.Multiply(_g, false, _g, true, _order, _scaling);
        _matrices.Unpack(Dual, _square);
        _matrices.Algebra.Multiply(_square, false, _g, false, _order, _f);
        for (int j = 0; j < _order; j++)
            Vectors.Scale(_matrices.Column(_f, j), 1 / _lambda[j]);
        return Vectors.Dot(_lambda, _lambda);
    }

    public override void ScaleTwice(Buffer<double> v, bool inverse)
    {
        _matrices.Unpack(v, _square);
        if (inverse)
            _matrices.Sandwich(_square, _f);
        _matrices.SandwichTransposed(_square, inverse ? _f : _scaling);
        _matrices.Pack(_square, v);
    }

    [MethodImpl(Jit.Hot)]
    public override Buffer<double> CorrectorTerm(ComplementarityTarget target)
    {
        // Solve (ΛU + UΛ)/2 = centre·I − weight·(second-order term), and return F·U·Fᵀ.
        for (int j = 0; j < _order; j++)
        {
            for (int i = 0; i < _order; i++)
            {
                int k = (j * _order) + i;
                double centre = i == j ? target.Centre : 0;
                _square[k] = 2 * (centre - (target.Weight * _secondOrder[k])) / (_lambda[i] + _lambda[j]);
            }
        }

        _matrices.SandwichTransposed(_square, _f);
        _matrices.Pack(_square, _packed);
        return _packed;
    }

    public override double LeastEigenvalue(Buffer<double> v)
    {
        _matrices.Unpack(v, _square);
        return _matrices.Diagonalize(_square, withVectors: false);
    }

    public override void AddAxis(Buffer<double> v, double amount)
    {
        for (int j = 0; j < _order; j++)
            v[SemidefiniteCone.Position(j, j)] += amount;
    }

    public override void KeepOutside(Buffer<double> v)
    {
        _matrices.Unpack(v, _square);
        if (_matrices.TryFactor(_square))
            v.Clear();
        else
            Map(v, v, 0, Math.Min);
    }

    protected override double StepRatio() => Math.Max(Ratio(SlackStep, _f, _scaledSlackStep), Ratio(DualStep, _g, _scaledDualStep));

    protected override void KeepSecondOrder()
    {
        _matrices.Algebra.Multiply(_scaledSlackStep, false, _scaledDualStep, false, _order, _secondOrder);

        // Packing keeps only the symmetric part.
        _matrices.Pack(_secondOrder, _packed);
        _matrices.Unpack(_packed, _secondOrder);
    }

    /// <summary>Writes the scaled step D = factorᵀ·step·factor, and returns minus the least eigenvalue of Λ^(−1/2)·D·Λ^(−1/2).</summary>
    [MethodImpl(Jit.Hot)]
    private double Ratio(Buffer<double> step, Buffer<double> factor, Buffer<double> scaled)
    {
        _matrices.Unpack(step, scaled);
        _matrices.Sandwich(scaled, factor);
        for (int j = 0; j < _order; j++)
        {
            for (int i = 0; i < _order; i++)
            {
                int k = (j * _order) + i;
                _square[k] = scaled[k] / Math.Sqrt(_lambda[i] * _lambda[j]);
            }
        }

        return -_matrices.Diagonalize(_square, withVectors: false);
    }

    /// <summary>Applies a function to a matrix's eigenvalues.</summary>
    private void Map(Buffer<double> source, Buffer<double> result, double parameter, Func<double, double, double> function)
    {
        _matrices.Unpack(source, _spare);
        _matrices.Diagonalize(_spare, withVectors: true);
        _square.Clear();
        for (int j = 0; j < _order; j++)
            _square[j * (_order + 1)] = function(_matrices.Eigenvalues[j], parameter);
        _matrices.SandwichTransposed(_square, _spare);
        _matrices.Pack(_square, result);
    }
}
