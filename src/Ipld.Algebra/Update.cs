using System.Runtime.InteropServices;

namespace Ipld.Algebra;

/// <summary>A list of numbers for a part of the engine's problem, some of which may follow parameters.</summary>
internal sealed class Feed
{
    private readonly double[] _values;
    private readonly List<(int Index, Amount Amount)>? _varying;

    public Feed(int count, Func<int, Amount> amountAt)
    {
        _values = new double[count];
        for (int index = 0; index < count; index++)
        {
            Amount amount = amountAt(index);
            _values[index] = amount.Value;
            if (amount.Varying is not null)
                (_varying ??= []).Add((index, amount));
        }
    }

    public bool Varies => _varying is not null;

    public bool IsZero => !Varies && !_values.AsSpan().ContainsAnyExcept(0.0);

    /// <summary>One number for all if that will always do, since the engine then reads less.</summary>
    public Values Values =>
        !Varies && _values is [double first, ..] && !_values.AsSpan().ContainsAnyExcept(first) ? first : (Values)_values;

    /// <summary>Reads the parameters again, and returns whether any number has changed.</summary>
    public bool Refresh()
    {
        bool hasChanged = false;
        foreach ((int index, Amount amount) in CollectionsMarshal.AsSpan(_varying))
        {
            double value = amount.Value;
            hasChanged |= value != _values[index];
            _values[index] = value;
        }

        return hasChanged;
    }
}

/// <summary>Gives one or two feeds to their part whenever they have changed.</summary>
internal sealed class Update(Feed first, Feed? second, Action apply)
{
    public void Run()
    {
        if (first.Refresh() | (second?.Refresh() ?? false))
            apply();
    }
}
