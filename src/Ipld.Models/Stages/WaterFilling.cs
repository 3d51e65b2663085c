namespace Ipld.Models.Stages;

/// <summary>
/// Max-min fairness where no flow has a choice of paths. The level rises, and with it the rate <c>weight·level</c> of each flow that is
/// between its limits, until a link is full. That link's flows keep what they have.
/// </summary>
internal sealed class WaterFilling
{
    private readonly Claimant[] _flows;
    private readonly List<int>[] _onRow;
    private readonly State[] _states;

    // By row: the room that the flows which are not rising leave; and the sum of the weights of those that are, and their number.
    private readonly double[] _room, _weights;
    private readonly int[] _counts;

    /// <param name="flows">The flows.</param>
    /// <param name="room">What each row has for them.</param>
    public WaterFilling(Claimant[] flows, double[] room)
    {
        (_flows, _states, _room, _weights, _counts) =
            (flows, new State[flows.Length], [.. room], new double[room.Length], new int[room.Length]);
        (_onRow, Rates) = (Array.ConvertAll(room, _ => new List<int>()), Array.ConvertAll(flows, flow => flow.Least));
        foreach ((int number, Claimant flow) in flows.Index())
        {
            foreach (int row in flow.Path)
            {
                _onRow[row].Add(number);
                _room[row] -= flow.Least;
            }
        }

        Rise();
    }

    private enum State
    {
        Waiting,
        Rising,
        Held,
    }

    public double[] Rates { get; }

    /// <summary>Each row that has filled, with its level and the weight of the flows that were rising on it.</summary>
    public List<(int Row, double Level, double Weight)> Filled { get; } = [];

    private void Rise()
    {
        (double Level, int Flow, bool Ends)[] events =
        [
            .. _flows.Select((flow, number) => (flow.Least / flow.Weight, number, false)),
            .. _flows.Select((flow, number) => (flow.Most / flow.Weight, number, true)),
        ];
        Array.Sort(events);

        // No row fills below this. A flow that stops rising only raises its rows' levels, so they are searched only when it is reached.
        double lowest = double.PositiveInfinity;
        foreach ((double level, int flow, bool ends) in events)
        {
            while (lowest < level)
            {
                int row = Enumerable.Range(0, _room.Length).MinBy(LevelOf);
                if ((lowest = LevelOf(row)) < level)
                    Fill(row, lowest);
            }

            if (ends)
                Hold(flow, _flows[flow].Most);
            else if (_states[flow] is State.Waiting)
                lowest = Math.Min(lowest, Begin(flow));
        }
    }

    private double LevelOf(int row) => _counts[row] > 0 ? Math.Max(0, _room[row]) / _weights[row] : double.PositiveInfinity;

    /// <summary>Returns the lowest level among its rows.</summary>
    private double Begin(int flow)
    {
        _states[flow] = State.Rising;
        Change(flow, _flows[flow].Least, sign: 1);
        return _flows[flow].Path.Min(LevelOf);
    }

    private void Fill(int row, double level)
    {
        Filled.Add((row, level, _weights[row]));
        _onRow[row].ForEach(flow => Hold(flow, Math.Clamp(_flows[flow].Weight * level, _flows[flow].Least, _flows[flow].Most)));
    }

    private void Hold(int flow, double rate)
    {
        if (_states[flow] is State.Rising)
            Change(flow, Rates[flow] = rate, sign: -1);
        _states[flow] = State.Held;
    }

    private void Change(int flow, double rate, int sign)
    {
        foreach (int row in _flows[flow].Path)
            (_room[row], _weights[row], _counts[row]) =
                (_room[row] + (sign * rate), _weights[row] + (sign * _flows[flow].Weight), _counts[row] + sign);
    }
}

/// <summary>A flow's path, the limits of its rate, and its weight.</summary>
internal readonly record struct Claimant(int[] Path, double Least, double Most, double Weight);
