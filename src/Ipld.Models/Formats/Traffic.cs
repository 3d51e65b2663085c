using Ipld.Models.Formats;
using Ipld.Models.Networks;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>Flows, and their demands at each of a series of times.</summary>
public sealed class Traffic
{
    private readonly List<(int Flow, double Demand)>[] _matrices;

    private Traffic(IReadOnlyList<Flow> flows, string[] times, List<(int, double)>[] matrices) =>
        (Flows, Times, _matrices) = (flows, times, matrices);

    /// <summary>The flows. In a series each appears once, with the largest of its demands.</summary>
    public IReadOnlyList<Flow> Flows { get; }

    /// <summary>
    /// The times as they are written: ascending if all are numbers, ISO dates or times of day. Empty if this is no series.
    /// </summary>
    public IReadOnlyList<string> Times { get; }

    /// <summary>A case for each time, with that time's demands.</summary>
    public IEnumerable<NetworkCase> Cases => Times.Select((time, index) => new NetworkCase(time) { Demands = DemandsAt(index) });

    /// <summary>The unit of its rates, if it or its network has one.</summary>
    public RateUnit? Unit { get; private set; }

    /// <summary>
    /// Reads a table, a square matrix, or the demands of SNDlib, REPETITA or TNTP. A table with times and demands is a series.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="network">
    /// The network that is to carry the flows. Rates are converted to its unit, and node numbers to its names.
    /// </param>
    /// <param name="options">How to read the file, and where warnings go.</param>
    /// <exception cref="InputFileException">The file cannot be read as flows.</exception>
    public static Traffic Read(string path, Network? network = null, ReadOptions? options = null)
    {
        FlowRows rows = FlowFile.Read(path, network, options, readsTimes: true);

        // The diagonal of a traffic matrix is no flow.
        static bool IsFlow(Flow row) => row.From != row.To || row.Demand != 0;
        List<string> times = [.. rows.Times.Where((_, row) => IsFlow(rows.Flows[row]))];
        List<Flow> flows = rows.Flows.FindAll(IsFlow);
        Traffic traffic =
            times is [] ? new(flows, [], []) : Series(flows, times, rows.HaveIds, what => options?.Warn?.Invoke($"{path}: {what}"));
        traffic.Unit = rows.Unit;
        return traffic;
    }

    /// <summary>
    /// A flow for each ordered pair of nodes. Its demand is proportional to the capacity that leaves its source times the capacity that
    /// enters its destination.
    /// </summary>
    /// <param name="links">The links.</param>
    /// <param name="total">The sum of the demands.</param>
    /// <param name="directed">Whether links carry only from their first end to their second.</param>
    public static IReadOnlyList<Flow> Gravity(IEnumerable<Link> links, double total, bool directed = false)
    {
        ArgumentNullException.ThrowIfNull(links);
        if (!(total > 0 && double.IsFinite(total)))
            throw new ArgumentOutOfRangeException(nameof(total), "The total demand must be finite and positive.");

        Topology topology = new([.. links], directed);
        double widest = topology.Links.Select(link => link.Capacity).Append(0).Max();
        double[] leaving = new double[topology.Nodes.Count], entering = new double[leaving.Length];
        foreach ((int number, Link link) in topology.Links.Index())
        {
            foreach ((int from, int to) in topology.Ways(number))
                (leaving[from], entering[to]) = (leaving[from] + (link.Capacity / widest), entering[to] + (link.Capacity / widest));
        }

        entering = [.. Enumerable.Range(0, topology.NamedNodes).Select(node => entering[topology.ArrivalAt(node)])];
        double sum = (leaving.Sum() * entering.Sum()) - leaving.Zip(entering, (first, second) => first * second).Sum();
        if (!(sum > 0))
            throw new ArgumentException("No link has a capacity, so there are no gravity demands.", nameof(links));
        return topology.AllPairs((from, to) => total * (leaving[from] * entering[to] / sum));
    }

    /// <summary>Each flow's demand at one of the <see cref="Times"/>, which is 0 if it has no row then.</summary>
    public double[] DemandsAt(int time)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)time, (uint)Times.Count, nameof(time));
        double[] demands = new double[Flows.Count];
        _matrices[time].ForEach(entry => demands[entry.Flow] = entry.Demand);
        return demands;
    }

    /// <summary>Rows are of one flow if they have the same ends, and the same id if the table has ids.</summary>
    private static Traffic Series(List<Flow> rows, List<string> timeOfRow, bool hasIds, Action<string> warn)
    {
        Timeline timeline = new(timeOfRow, warn);
        List<(int, double)>[] matrices = Array.ConvertAll(timeline.Times, _ => new List<(int, double)>());
        Dictionary<(string?, string, string), int> numbers = [];
        HashSet<(int Time, int Flow)> seen = [];
        List<Flow> flows = [];
        foreach ((Flow row, string time) in rows.Zip(timeOfRow))
        {
            (string?, string, string) key = (hasIds ? row.Id : null, row.From, row.To);
            if (numbers.TryAdd(key, flows.Count))
                flows.Add(hasIds ? row : row with { Id = Invariant($"{flows.Count}") });
            int number = numbers[key];
            Flow flow = flows[number];
            string? fault = seen.Add((timeline.PlaceOf(time), number)) ? FindFault(row, flow) : "has a second row";
            if (fault is not null)
                throw row.Origin.Fault($"flow {Naming.Of(flow)} {fault} at the time {TextFile.Quote(time)}.");
            matrices[timeline.PlaceOf(time)].Add((number, row.Demand!.Value));
            flows[number] = row.Demand > flow.Demand ? flow with { Demand = row.Demand } : flow;
        }

        return new(flows, timeline.Times, matrices);
    }

    private static string? FindFault(Flow row, Flow first)
    {
        if (!(row.Demand >= 0 && double.IsFinite(row.Demand.Value)))
            return "needs a demand that is finite and not negative";
        bool isSame =
            (row.Weight, row.Min, row.Max, row.Class, row.MaxLatency, row.MaxHops)
                == (first.Weight, first.Min, first.Max, first.Class, first.MaxLatency, first.MaxHops)
            && (row.Path ?? []).SequenceEqual(first.Path ?? []);
        return isSame ? null : "changes more than its demand";
    }
}
