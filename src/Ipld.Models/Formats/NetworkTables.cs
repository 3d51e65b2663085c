using Ipld.Models.Networks;
using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Reads tables of links, of flows and of tunnels.</summary>
internal static class NetworkTables
{
    public const string SwapHint = "Are the files swapped? The links come first, and then the flows.";

    private static readonly Column Id = Column.Named("id", "linkid", "flowid", "link", "flow");

    private static readonly Column Capacity = Column.Rate("capacity", "cap", "bandwidth", "speed") with
    {
        Looser = ["bw", "linkcapacity", "linkbandwidth", "linkspeed", "linkspeedraw", "linerate", "bitrate", "portspeed", ""],
    };

    private static readonly Column Demand = Column.Rate("demand") with
    {
        Looser = ["demands", "demandvalue", "traffic", "trafficdemand", "volume", "offered", "offeredload", "bw", "bandwidth", ""],
    };

    private static readonly Column Min = Column.Rate("min", "minimum", "minrate", "minload") with { Looser = ["guaranteed", "cir"] };
    private static readonly Column Max = Column.Rate("max", "maximum", "maxrate") with { Looser = ["ratelimit", "pir"] };
    private static readonly Column Length = Column.Named("length", "distance", "metric") with { IsNumber = true };
    private static readonly Column Cost = Column.Named("cost") with { IsNumber = true };
    private static readonly Column FreeTime = Column.Named("free_time", "freetime", "freeflowtime", "fft") with { IsNumber = true };
    private static readonly Column B = Column.Named("b") with { IsNumber = true }, Power = Column.Named("power") with { IsNumber = true };
    private static readonly Column RiskGroups = Column.Named("srlg", "srlgs");
    private static readonly Column UpgradeCost = Column.Named("upgrade_cost", "upgradecost") with { IsNumber = true };
    private static readonly Column MaxCapacity = Column.Rate("max_capacity", "maxcapacity"), Module = Column.Rate("module");
    private static readonly Column Latency = Column.Named("latency") with { IsNumber = true, Looser = ["delay"] };
    private static readonly Column Class = Column.Named("class");
    private static readonly Column MaxLatency = Column.Named("max_latency", "maxlatency") with { IsNumber = true };
    private static readonly Column MaxHops = Column.Named("max_hops", "maxhops") with { IsNumber = true };
    private static readonly Column Directed = Column.Named("directed", "isdirected", "oneway", "unidirectional");
    private static readonly Column OtherDirection = Column.Named("direction", "dir", "bidirectional", "twoway", "undirected");
    private static readonly Column Time = Column.Named("time", "timestamp") with { Looser = ["datetime"] };
    private static readonly Column Date = Column.Named("date") with { Looser = ["day"] };
    private static readonly Column OtherTime = Column.Named("date", "day", "hour", "period", "interval", "week", "month", "year");
    private static readonly Column Weight = Column.Named("weight", "priority") with { IsNumber = true };
    private static readonly Column Path = Column.Named("path", "route");

    /// <summary>The error of a file that holds flows where links are wanted, or the other way round.</summary>
    public static InputFileException Swapped(TextFile file, int? line, string cause) =>
        new(file.Path, line, $"{cause} {SwapHint}") { SuggestsSwap = true };

    /// <summary>The header of a table of links, flows or tunnels.</summary>
    public static Heading? FindHeading(TextFile file) => Heading.Find(file, [Capacity, Demand, Min, Max, Length, Cost, Weight, Path]);

    public static bool HasCapacities(Heading heading) => heading.Has(Capacity);

    public static bool IsCapacity(string header) => Capacity.Fit(Header.Of(header)) is not null;

    /// <summary>Whether it has what only links have. A bandwidth could be either's.</summary>
    public static bool IsOfLinks(Heading heading) => heading.Has(Capacity) && !heading.Has(Demand);

    /// <summary>Whether it has what only flows have.</summary>
    public static bool IsOfFlows(Heading heading) =>
        !heading.Has(Capacity) && (heading.Has(Column.Rate(Demand.Name)) || heading.Has(Column.Named(Path.Name)));

    /// <summary>How surely a table is of links, from 0 to 2.</summary>
    public static int FitAsLinks(TextFile file) =>
        FindHeading(file) is { } heading && heading.Has(Capacity) ? (IsOfLinks(heading) ? 2 : 1) : 0;

    /// <summary>The same for flows, or null if it is no table.</summary>
    public static int? FitAsFlows(TextFile file) =>
        FindHeading(file) is { } heading ? (IsOfLinks(heading) ? 0 : (heading.Has(Demand) && !heading.Has(Capacity) ? 2 : 1)) : null;

    public static NetworkDraft ReadLinks(TextFile file, Heading heading, UnitLedger units)
    {
        Link ReadLink(Table row, int index)
        {
            string id = row.Text(Id) ?? Invariant($"{index}");
            return new(id, row.Required(Column.From), row.Required(Column.To), row.Number(Capacity) ?? double.NaN)
            {
                Min = row.Number(Min) ?? 0,
                Length = row.Number(Length) ?? 1,
                Cost = row.NumberOrNaN(Cost),
                Latency = row.NumberOrNaN(Latency),
                FreeTime = row.NumberOrNaN(FreeTime),
                B = row.NumberOrNaN(B) ?? Link.UsualB,
                Power = row.NumberOrNaN(Power) ?? Link.UsualPower,
                RiskGroups = row.Text(RiskGroups)?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) ?? [],
                UpgradeCost = row.NumberOrNaN(UpgradeCost),
                MaxCapacity = RateOrNaN(row, MaxCapacity) ?? double.PositiveInfinity,
                Module = RateOrNaN(row, Module) ?? 0,
                IsOneWay = IsOneWay(file, row),
                Origin = new(file.Path, row.Line),
            };
        }

        CheckTableAbove(file, heading, isWrongKind: !heading.Has(Capacity) && heading.Has(Demand));
        if (heading.Has(OtherDirection) && !heading.Has(Directed))
            file.Warn(heading.Line, "a link's direction is read only from a column 'directed', which holds true or false.");

        Table table = new(file, heading, units);
        Column[] columns = [Id, Column.From, Column.To, Capacity, Min, Length, Cost, Directed, Latency, FreeTime, B, Power, RiskGroups];
        Column[] ofPlans = [UpgradeCost, MaxCapacity, Module];
        IEnumerable<Table> rows = file.Options.SkipsUpgrades ? table.Rows(columns, ofPlans) : table.Rows([.. columns, .. ofPlans]);
        return new([.. rows.Select(ReadLink)])
        {
            CapacityAdvice = heading.Has(Capacity) ? "Add them" : "Add a column 'capacity', or name it with --columns capacity=HEADER",
        };
    }

    /// <param name="file">The table.</param>
    /// <param name="heading">Its header.</param>
    /// <param name="units">The ledger of its rates.</param>
    /// <param name="readsTimes">Whether a table with times and demands is to be read as a series.</param>
    public static FlowRows ReadFlows(TextFile file, Heading heading, UnitLedger units, bool readsTimes)
    {
        NamePool names = new();
        List<string> times = [];
        bool isSeries = readsTimes && heading.Has(Time) && heading.Has(Demand);
        bool hasDates = isSeries && heading.Has(Date);
        (int Line, string Text)? oddClass = null;
        int ClassOf(Table row)
        {
            double number = row.NumberOrNaN(Class) ?? 0;
            oddClass ??= double.IsInteger(number) && Math.Abs(number) <= int.MaxValue ? null : (row.Line, row.Text(Class)!);
            return (int)number;
        }

        Flow ReadFlow(Table row, int index)
        {
            if (isSeries)
                times.Add(names.Shared(hasDates ? Timeline.Join(row.Required(Date), row.Required(Time)) : row.Required(Time)));
            string id = row.Text(Id) ?? Invariant($"{index}");
            return new(id, names.Shared(row.Required(Column.From)), names.Shared(row.Required(Column.To)))
            {
                Weight = row.Number(Weight) ?? 1,
                Min = row.Number(Min) ?? 0,
                Max = row.Number(Max) ?? double.PositiveInfinity,
                Demand = row.Number(Demand),
                Class = ClassOf(row),
                MaxLatency = row.Number(MaxLatency) ?? double.PositiveInfinity,
                MaxHops = row.Number(MaxHops) switch
                {
                    null or >= int.MaxValue => null,
                    >= 0 and double hops when double.IsInteger(hops) => (int)hops,
                    double other => throw file.Error(row.Line, Invariant($"max_hops is a whole number from 0 up, not {other}.")),
                },
                Path = row.Checked(Path) is { } path ? Words(path, names) : null,
                Origin = new(file.Path, row.Line),
            };
        }

        if (IsOfLinks(heading))
            file.Warn(heading.Line, $"these flows have a capacity, as links do. {SwapHint}");
        if (heading.PlacesOf(Weight) is [int place] && heading.Headers[place].Key == "priority" && !heading.Chosen.ContainsKey(Weight.Name))
            file.Warn(heading.Line, "'priority' is read as a weight, so a larger number gets more. Call it 'weight' if that is meant.");
        if (readsTimes && !isSeries && heading.Has(Demand) && heading.PlacesOf(OtherTime) is [int when, ..])
        {
            string header = heading.Headers[when].Text;
            file.Warn(heading.Line, $"all rows count at once. If they are a series, call the column {TextFile.Quote(header)} 'time'.");
        }

        CheckTableAbove(file, heading, isWrongKind: IsOfLinks(heading));

        Column[] ofTime = hasDates ? [Time, Date] : isSeries ? [Time] : [];
        Column[] columns = [Id, Column.From, Column.To, Weight, Path, Demand, Max, Min, Class, MaxLatency, MaxHops, .. ofTime];
        List<Flow> flows = [.. new Table(file, heading, units).Rows(columns).Select(ReadFlow)];
        if (flows is [])
            throw file.Error(null, "there are no flows below the header.");
        if (oddClass is var (line, text))
        {
            file.Warn(line,
                $"the column 'class' is not used, since {TextFile.Quote(text)} is no whole number. Number the classes to order them.");
            flows = flows.ConvertAll(flow => flow with { Class = 0 });
        }

        Flow[] blank = [.. flows.Where(flow => flow is { Demand: null, Max: double.PositiveInfinity })];
        if (!isSeries && blank is [Flow first, ..] && flows.Exists(flow => flow.Demand is not null))
        {
            string count = Labels.Count(blank.Length, "flow has a blank demand, and takes", "flows have a blank demand, and take");
            file.Warn(first.Origin.Line, $"{count} any rate: {Labels.Some(blank, Naming.Of)}. Write 0 for a flow that wants none.");
        }

        return new(flows) { Times = times, HaveIds = heading.Has(Id) };
    }

    public static List<Tunnel> ReadTunnels(TextFile file) => ReadPaths(file, units: null).ConvertAll(path => path.Tunnel);

    /// <summary>Reads a table of paths: with their rates if there is a ledger for those, and otherwise as tunnels.</summary>
    public static List<InstalledPath> ReadPaths(TextFile file, UnitLedger? units)
    {
        Column flow = Column.Named("flow"), rate = Column.Rate("rate");
        if (FindHeading(file) is not { } heading || !heading.Has(Path) || (units is not null && !heading.Has(rate)))
        {
            string wanted = units is null ? "Tunnels need 'from', 'to' and 'path'" : "Installed paths need 'from', 'to', 'path' and 'rate'";
            throw file.Error(null, $"no header names the columns. {wanted}.");
        }

        NamePool names = new();
        InstalledPath ReadPath(Table row)
        {
            string Read(Column column) => WithoutGuard(row.Required(column));
            Tunnel tunnel = new(names.Shared(Read(Column.From)), names.Shared(Read(Column.To)), Words(Read(Path), names))
            {
                Origin = new(file.Path, row.Line),
            };
            double carried = units is null ? 0 : row.Number(rate) ?? throw file.Error(row.Line, "the rate column is empty.");
            return new(tunnel, carried) { Flow = row.Text(flow) is { } id ? WithoutGuard(id) : null };
        }

        // The other columns of a written table of paths deserve no warning.
        Table table = new(file, heading, units ?? new(file.Path, file.Options));
        Column[] read = units is null ? [Column.From, Column.To, Path] : [Column.From, Column.To, Path, flow, rate];
        List<InstalledPath> paths = [.. table.Rows(read, flow, rate, Latency).Select(ReadPath)];
        return paths is [] ? throw file.Error(null, $"there are no {(units is null ? "tunnels" : "paths")} below the header.") : paths;
    }

    public static int FitAsTunnels(TextFile file) => FindHeading(file)?.Has(Path) is true ? 1 : 0;

    /// <summary>A file's tables are not told apart, so the first one with a known header may be the wrong one.</summary>
    private static void CheckTableAbove(TextFile file, Heading heading, bool isWrongKind)
    {
        if (heading.TableAbove(file) is not { } line)
            return;
        if (isWrongKind)
            throw file.Error(line, "the file holds several tables. Give each table a file or a sheet of its own.");
        file.Warn(line, $"these lines look like another table, and are not read. The one that is read starts at line {heading.Line}.");
    }

    /// <summary>An inventory's column 'module' may as well name a part. Only a plan refuses that.</summary>
    private static double? RateOrNaN(Table row, Column column) =>
        row.Text(column) is { } text && RateText.Split(text).Number is [>= 'A', ..] ? row.NumberOrNaN(column) : row.Number(column);

    private static bool? IsOneWay(TextFile file, Table row) => row.Checked(Directed)?.ToLowerInvariant() switch
    {
        null => null,
        "true" or "yes" or "y" or "t" or "1" or "x" or "directed" or "one-way" => true,
        "false" or "no" or "n" or "f" or "0" or "undirected" or "two-way" or "both" => false,
        string other => throw file.Error(row.Line, $"'directed' is true or false, not {TextFile.Quote(other)}."),
    };

    private static string[] Words(string path, NamePool names) =>
        Array.ConvertAll(path.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), names.Shared);

    /// <summary>In a written table, an apostrophe guards each label that a spreadsheet would take for a formula.</summary>
    private static string WithoutGuard(string label) => label is ['\'', '=' or '+' or '-' or '@', ..] ? label[1..] : label;
}
