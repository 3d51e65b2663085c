using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>The flows that a file lists.</summary>
internal sealed record FlowRows(List<Flow> Flows)
{
    /// <summary>Each row's time, if the file is a series.</summary>
    public List<string> Times { get; init; } = [];

    public bool HaveIds { get; init; }

    public RateUnit? Unit { get; init; }
}

/// <summary>Finds the format of a file of flows, and has it read.</summary>
internal static class FlowFile
{
    /// <param name="path">The file.</param>
    /// <param name="network">The network whose unit and nodes the flows are to have, if it is known.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="readsTimes">Whether a table with times and demands is to be read as a series.</param>
    public static FlowRows Read(string path, Network? network, ReadOptions? options, bool readsTimes)
    {
        TextFile file = TableFile.Open(path, (options ?? new()) with { IsOfFlows = true }, sheet => FitOf(sheet, network));
        if (file.Path == network?.Sheet?.Path && (file.Options.Sheet is null || !network.Sheet.Value.IsNamed))
            throw file.Error(null, "this sheet has been read as the links. Name each one's with --sheet and --flow-sheet.");

        UnitLedger units = new(file.Path, file.Options, network?.Units);
        NetworkFormat? format = FormatMarks.Of(file, FormatMarks.OfFlows);
        Heading? heading = format is null or NetworkFormat.Table ? NetworkTables.FindHeading(file) : null;
        if (heading is null && (file.Options.Columns is not null || file.Options.Header is not null))
            throw file.Error(null, "only a table's columns can be named.");

        FlowRows rows = format switch
        {
            _ when heading is not null => NetworkTables.ReadFlows(file, heading, units, readsTimes),
            null or NetworkFormat.Matrix => ReadMatrix(file, network, units, isNamed: format is not null),
            NetworkFormat.Table => throw NoHeader(file),
            NetworkFormat.Sndlib => FlowsOf(file, SndlibReader.Read(file, units, hasDefault: false)),
            NetworkFormat.Repetita => FlowsOf(file, RepetitaReader.Read(file, units, network?.ListedNodes)),
            NetworkFormat.Tntp => new(TntpReader.ReadTrips(file)),
            _ => throw file.Error(null, $"this is {FormatMarks.NameOf(format.Value)}. {FormatMarks.OfFlows} {NetworkTables.SwapHint}"),
        };
        units.Close();
        return rows with { Flows = network is null ? rows.Flows : ByNames(file, rows.Flows, network), Unit = units.Unit };
    }

    private static int FitOf(TextFile sheet, Network? network) =>
        sheet.Path == network?.Sheet?.Path
            ? 0
            : NetworkTables.FitAsFlows(sheet) ?? (FindMatrix(sheet, network, isNamed: false) is null ? 0 : 2);

    private static NodeMatrix? FindMatrix(TextFile file, Network? network, bool isNamed) =>
        NodeMatrix.Find(file, isNamed) ?? (network is null ? null : NodeMatrix.FindPivot(file, network.LinkedNodes));

    private static InputFileException NoHeader(TextFile file)
    {
        if (NodeMatrix.Find(file, isNamed: true)?.Misfit() is var (row, misfit))
            return file.Error(row, $"this looks like a matrix, but {misfit}. If it need not be square, give --flow-format matrix.");

        (int line, string text) = file.Lines().FirstOrDefault(line => !DelimitedText.IsRemark(line.Text));
        return line == 0
            ? file.Error(null, $"the file is empty. {FormatMarks.OfFlows}")
            : file.Error(
                line,
                $"no header names the columns: it begins {TextFile.Quote(text)}. {FormatMarks.OfFlows} Name a table's columns with " +
                "--flow-columns, as in from,to,demand if it has no header, or from=HEADER,to=HEADER.");
    }

    private static FlowRows FlowsOf(TextFile file, NetworkDraft draft)
    {
        string hint = draft.Links is [] ? "" : $" {NetworkTables.SwapHint}";
        return new(draft.Flows ?? throw file.Error(null, $"there are no demands in the file.{hint}"));
    }

    private static FlowRows ReadMatrix(TextFile file, Network? network, UnitLedger units, bool isNamed)
    {
        if (FindMatrix(file, network, isNamed) is not { } matrix)
            throw isNamed ? file.Error(null, "this is not a matrix of numbers.") : NoHeader(file);
        if (matrix.Names is null && !isNamed)
        {
            throw file.Error(
                null,
                $"this is a square matrix of {matrix.Size} rows with no names. Add the nodes' names as a first row and column, or give " +
                "--flow-format matrix to take the nodes in the network's order.");
        }

        Flow ToFlow((int Line, string From, string To, double Rate) entry, int index) =>
            new(Invariant($"{index}"), entry.From, entry.To) { Demand = entry.Rate, Origin = new(file.Path, entry.Line) };
        List<Flow> flows = [.. matrix.Entries(units, matrix.Names ?? NodesInOrder(file, matrix.Size, network)).Select(ToFlow)];
        return flows is [] ? throw file.Error(null, "every demand in the matrix is 0.") : new(flows);
    }

    /// <summary>The nodes of a matrix with no names: by number if all are numbers, or else as the network's file lists them.</summary>
    private static IReadOnlyList<string> NodesInOrder(TextFile file, int size, Network? network)
    {
        if (network is null)
            return [.. Enumerable.Range(1, size).Select(node => Invariant($"{node}"))];

        IReadOnlyList<string> nodes = network.ListedNodes ?? network.LinkedNodes;
        if (nodes.Count != size)
            throw file.Error(null, $"the matrix has {size} rows, and the network {nodes.Count} nodes.");
        if (nodes.All(node => long.TryParse(node, CultureInfo.InvariantCulture, out _)))
            nodes = [.. nodes.OrderBy(node => long.Parse(node, CultureInfo.InvariantCulture))];
        file.Warn(null, $"the matrix has no names, so its rows are taken as {Labels.Some(nodes)}.");
        return nodes;
    }

    /// <summary>Flows may name the nodes by the ids in the network's file, if they all do, and its labels do not serve.</summary>
    private static List<Flow> ByNames(TextFile file, List<Flow> flows, Network network)
    {
        bool AreAll(Predicate<string> isKnown) => flows.TrueForAll(flow => isKnown(flow.From) && isKnown(flow.To));
        IReadOnlyDictionary<string, string> names = network.NamesOfIds;
        if (!AreAll(names.ContainsKey) || AreAll(names.Values.ToHashSet().Contains))
            return flows;
        file.Warn(null, "the flows name the nodes by their ids. The results name them by their labels.");
        return flows.ConvertAll(flow => flow with { From = names[flow.From], To = names[flow.To] });
    }
}
