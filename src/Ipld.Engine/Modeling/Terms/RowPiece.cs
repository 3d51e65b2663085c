namespace Ipld.Modeling;

/// <summary>
/// φ on one row, in the form that covers limits, hinges, ℓ1 and quadratic penalties. It is 0 between the limits. Past them
/// its slope grows at the rate 1/DualCurvature until it reaches the extreme price. Its conjugate on [MinPrice, MaxPrice] is
/// <c>p·(Upper if p > 0, else Lower) + ½·DualCurvature·p²</c>.
/// </summary>
internal readonly record struct RowPiece
{
    public RowPiece(double lower, double upper, double lowerWeight, double upperWeight, double dualCurvature)
    {
        (Lower, Upper) = (lower, upper);
        DualCurvature = dualCurvature;
        MinPrice = double.IsFinite(lower) ? -lowerWeight : 0;
        MaxPrice = double.IsFinite(upper) ? upperWeight : 0;
    }

    public static RowPiece Free => Hard(double.NegativeInfinity, double.PositiveInfinity);

    public double Lower { get; }

    public double Upper { get; }

    public double MinPrice { get; }

    public double MaxPrice { get; }

    public double DualCurvature { get; init; }

    /// <summary>Whether φ is finite only between the limits.</summary>
    public bool IsHard => DualCurvature == 0 && (double.IsInfinity(MinPrice) || double.IsInfinity(MaxPrice));

    /// <summary>Whether every price is allowed, and none is a kink.</summary>
    public bool IsSmooth => Lower == Upper && double.IsInfinity(MinPrice) && double.IsInfinity(MaxPrice);

    public static RowPiece Hard(double lower, double upper) => new(lower, upper, double.PositiveInfinity, double.PositiveInfinity, 0);

    public static RowPiece Quadratic(double target, double dualCurvature) =>
        new(target, target, double.PositiveInfinity, double.PositiveInfinity, dualCurvature);

    /// <summary>The limit that a price of this sign refers to. An equation needs no branch on the sign.</summary>
    [MethodImpl(Jit.Inline)]
    public double LimitAt(double price) => Lower == Upper || price > 0 ? Upper : Lower;

    /// <summary>The signed distance of a load from the limits. A load of NaN gives NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public double Excess(double load) => load - double.MinNative(double.MaxNative(load, Lower), Upper);

    /// <summary>φ(load), for a row that is not hard.</summary>
    public double Cost(double load)
    {
        double excess = Excess(load);
        double price = excess == 0 ? 0 : Clamp(excess / DualCurvature);
        return price * (excess - (0.5 * DualCurvature * price));
    }

    public double Conjugate(double price) => price == 0 ? 0 : price * (LimitAt(price) + (0.5 * DualCurvature * price));

    [MethodImpl(Jit.Inline)]
    public double Clamp(double price) => price > MaxPrice ? MaxPrice : price < MinPrice ? MinPrice : price;

    /// <summary>
    /// The best price if the load, now at <paramref name="load"/>, falls by <paramref name="curvature"/> for each unit of price.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double Prox(double price, double load, double curvature)
    {
        double inverse = 1 / (curvature + DualCurvature);
        double net = load - (DualCurvature * price);
        double above = price + ((net - Upper) * inverse);
        double below = price + ((net - Lower) * inverse);
        return Clamp(above > 0 ? above : below < 0 ? below : 0);
    }

    /// <summary>By how much the load disagrees with the price: the smallest subgradient of the master, in units of load.</summary>
    [MethodImpl(Jit.Inline)]
    public double Residual(double price, double load)
    {
        double net = load - (DualCurvature * price);
        if (Lower == Upper && price > MinPrice && price < MaxPrice)
            return net - Upper;

        double up = net - (price >= 0 ? Upper : Lower);
        double down = net - (price > 0 ? Upper : Lower);
        if (up > 0 && price < MaxPrice)
            return up;
        if (down < 0 && price > MinPrice)
            return down;
        return load * 0; // 0, unless the load is not finite.
    }

    /// <summary>Whether the conjugate is smooth at this price.</summary>
    [MethodImpl(Jit.Inline)]
    public bool IsFreeAt(double price)
    {
        bool isAtKink = price == 0 && Lower != Upper;
        return price > MinPrice && price < MaxPrice && !isAtKink;
    }

    /// <summary>The price nearest to <paramref name="price"/> on the smooth piece that holds <paramref name="anchor"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public double ClampToPiece(double price, double anchor) => Lower != Upper && price * anchor < 0 ? 0 : Clamp(price);
}
