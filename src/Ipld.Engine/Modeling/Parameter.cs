namespace Ipld.Modeling;

/// <summary>The stored form of <see cref="Values"/>. Solvers read it where it lies, so a problem's data exists once.</summary>
internal sealed class Parameter
{
    private double _single;
    private double[]? _items;

    // If it is a view of a part of another: that one, and where the part is.
    private readonly Parameter? _whole;
    private readonly Run _run;

    public Parameter(Values values) => Set(values);

    private Parameter(Parameter whole, Run run) => (_whole, _run) = (whole, run);

    /// <summary>The list, or nothing if one number stands for all.</summary>
    public Buffer<double> Items => _whole?.Items switch
    {
        { IsEmpty: false } all => all.Slice(_run.First, _run.Count),
        _ => _items is null ? default : Pinned.View(_items),
    };

    public double this[int index] => _whole?[_run.First + index] ?? (_items is null ? _single : _items[index]);

    public double Min => Items.IsEmpty ? (_whole ?? this)._single : TensorPrimitives.Min<double>(Items);

    public double Max => Items.IsEmpty ? (_whole ?? this)._single : TensorPrimitives.Max<double>(Items);

    /// <summary>A view of some of its numbers, which follows its updates.</summary>
    public Parameter Slice(Run run) => new(this, run);

    /// <summary>Stores numbers that have been checked. Only the first list allocates.</summary>
    public void Set(Values values)
    {
        if (values.IsList)
        {
            _items ??= Pinned.Allocate<double>(values.Count);
            values.Items.CopyTo(_items);
        }
        else if (_items is not null)
        {
            Array.Fill(_items, values.Single);
        }
        else
        {
            _single = values.Single;
        }
    }

    /// <summary>Replaces each huge bound by infinity, unless the bound on its other side is as far out.</summary>
    public static void WidenStandIns(Parameter lower, Parameter upper)
    {
        if (upper.Max >= Floats.Huge)
            upper.Widen(1, lower);
        if (lower.Min <= -Floats.Huge)
            lower.Widen(-1, upper);
    }

    private void Widen(double sign, Parameter other)
    {
        if (_items is null && sign * _single >= Floats.Huge && Math.Max(sign * other.Min, sign * other.Max) < Floats.Huge)
            _single = sign * double.PositiveInfinity;
        for (int i = 0; i < Items.Length; i++)
        {
            if (sign * _items![i] >= Floats.Huge && sign * other[i] < Floats.Huge)
                _items[i] = sign * double.PositiveInfinity;
        }
    }
}
