namespace Ipld.Models.MultiPath;

/// <summary>The paths of one solution, kept beyond the next solve. Given paths never change, so only their rates are copied.</summary>
internal sealed class KeptPaths
{
    private readonly ColumnSolution _solution;
    private readonly FlowGroups _groups;
    private readonly List<double> _rates = [];
    private readonly int[] _firstRates;
    private readonly PathList? _generated;

    public KeptPaths(ColumnSolution solution, FlowGroups groups, double unit)
    {
        (_solution, _groups, _firstRates) = (solution, groups, new int[groups.Count + 1]);
        _generated = solution.Problem.Pricer is null ? null : new();
        for (int group = 0; group < groups.Count; group++)
        {
            for (int index = 0, count = solution.ColumnCount(group); index < count; index++)
            {
                RatedColumn column = solution.Column(group, index);
                _rates.Add(unit * column.Rate);
                _generated?.Add(column.Rows);
            }

            _firstRates[group + 1] = _rates.Count;
        }
    }

    /// <summary>A flow's paths, or none if another rank has it.</summary>
    public RatedPath[] Of(int flow)
    {
        if (_groups.OfFlows[flow] is not (>= 0 and int group))
            return [];

        RatedPath[] paths = new RatedPath[_firstRates[group + 1] - _firstRates[group]];
        for (int index = 0, at = _firstRates[group]; index < paths.Length; index++, at++)
            paths[index] = new(_rates[at], [.. _generated is null ? _solution.Column(group, index).Rows : _generated[at]]);
        return paths;
    }
}
