using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Columns.Groups;

/// <summary>The objective at some rates, with the sizes by which its gap is judged.</summary>
internal struct Valuation : IPartialResult<Valuation>
{
    public double Objective;

    /// <summary>The sum of the magnitudes of the objective's terms.</summary>
    public double Terms;

    // The sum of the linear terms with their signs, and the sum of the curved utilities' sizes.
    private double _linear, _curved;

    /// <inheritdoc cref="GapEvidence.Size"/>
    public readonly double Size => Math.Abs(_linear) + _curved;

    /// <summary>An objective that is one term.</summary>
    public static Valuation Of(double objective) => new() { Objective = objective, Terms = Math.Abs(objective), _linear = objective };

    [MethodImpl(Jit.Inline)]
    public void AddGroup(in Group group, Utility utility, double total, double cost)
    {
        double value = utility.Value(group, total), size = utility.Size(group, value);
        bool isCurved = utility.IsCurved(group);
        Objective += cost - value;
        Terms += cost + size;
        _linear += isCurved ? cost : cost - value;
        _curved += isCurved ? size : 0;
    }

    public void Add(in Valuation other)
    {
        Objective += other.Objective;
        Terms += other.Terms;
        _linear += other._linear;
        _curved += other._curved;
    }
}
