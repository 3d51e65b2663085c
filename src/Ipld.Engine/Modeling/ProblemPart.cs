using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// An objective, a set or a coupling term. Its numbers can be changed between solves through its <c>Update</c> methods:
/// they check as strictly as the constructor, change nothing when they throw, and reach every solver that uses the part.
/// </summary>
public abstract class ProblemPart
{
    // Values of _length: no size has been seen yet, or several have.
    private const int Unknown = -1, Mixed = -2;

    private int _length = Unknown;
    private bool _hasList;
    private UpdateGuard _guard;

    private protected ProblemPart()
    {
    }

    /// <summary>How many times the numbers have changed.</summary>
    internal long Version { get; private set; }

    /// <summary>How many of those changes have altered its structure, so that its blocks must be set up again.</summary>
    internal int Shape { get; private protected set; }

    /// <summary>Says why this part cannot serve <paramref name="size"/> variables or rows.</summary>
    internal virtual string? FindMisfit(int size) => _hasList && _length != size ? $"its {GetType().Name} has numbers for {_length}" : null;

    /// <summary>Notes the size that later updates must keep to.</summary>
    internal virtual void Attach(int size) => _length = _length == Unknown || _length == size ? size : Mixed;

    /// <summary>Waits for any update to end, and bars others until <see cref="EndUse"/>.</summary>
    internal void BeginUse() => _guard.BeginRead();

    internal void EndUse() => _guard.EndRead();

    private protected Parameter Accept(Values values, Rule rule, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        Check(values, rule, name);
        if (values.IsList)
            FixLength(values.Count);
        return new(values);
    }

    private protected (Parameter Lower, Parameter Upper) AcceptBounds(Values lower, Values upper)
    {
        (Parameter Lower, Parameter Upper) bounds = (Accept(lower, Rule.Lower), Accept(upper, Rule.Upper));
        Rule.CheckBounds(lower, upper);
        Parameter.WidenStandIns(bounds.Lower, bounds.Upper);
        return bounds;
    }

    private protected void Check(Values values, Rule rule, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        if (values.IsList && _length == Mixed)
            throw new ArgumentException($"{name} must be one number, because this {GetType().Name} is used at several sizes.", name);
        if (values.IsList && _length != Unknown && values.Count != _length)
            throw new ArgumentException($"{name} has {values.Count} numbers, but this {GetType().Name} needs {_length}.", name);
        rule.Check(values, name);
    }

    private protected void Update(
        Parameter parameter, Values values, Rule rule, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        Check(values, rule, name);
        Store(parameter, values);
    }

    private protected void UpdateBounds(Parameter storedLower, Parameter storedUpper, Values lower, Values upper)
    {
        Check(lower, Rule.Lower);
        Check(upper, Rule.Upper);
        Rule.CheckBounds(lower, upper);
        Store(storedLower, lower, storedUpper, upper);
    }

    /// <summary>Stores a checked list, or lower and upper bounds, as one change.</summary>
    private protected void Store(Parameter first, Values firstValues, Parameter? second = null, Values secondValues = default)
    {
        if (!_guard.TryBeginUpdate())
            throw new InvalidOperationException($"This {GetType().Name} cannot be updated while a solve or another update is using it.");

        try
        {
            Version++;
            if (firstValues.IsList || secondValues.IsList)
                FixLength(firstValues.IsList ? firstValues.Count : secondValues.Count);
            first.Set(firstValues);
            second?.Set(secondValues);
            if (second is not null)
                Parameter.WidenStandIns(first, second);
            FollowNumbers();
        }
        finally
        {
            _guard.EndUpdate();
        }
    }

    /// <summary>Called as the last step of an update.</summary>
    private protected virtual void FollowNumbers()
    {
    }

    /// <summary>Notes that the part holds a list, and so serves that one size only.</summary>
    private void FixLength(int length)
    {
        _length = length;
        _hasList = true;
    }
}
