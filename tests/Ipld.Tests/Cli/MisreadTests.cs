using System.Globalization;

namespace Ipld.Tests.Cli;

/// <summary>
/// The files of <c>Cases/files</c>, and more of their kinds. Each could be taken for a model that its user did not write.
/// </summary>
public sealed class MisreadTests : IDisposable
{
    private const string Throughput = "--objective throughput --paths all", Utilisation = "--objective utilisation";
    private const string Cost = "--objective cost --paths all";

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData($"allocate merged-row.xlsx ab.csv {Throughput}", 10, "")]
    [InlineData($"allocate hash-ids.xlsx ac.csv {Throughput}", 11, "")]
    [InlineData($"allocate hidden.xlsx st.csv {Throughput}", 6, "what is hidden is read like the rest: row 3, row 4")]
    [InlineData($"allocate other-sheet.xlsx ab.csv {Throughput}", 10, "")]
    [InlineData($"allocate link.csv iso-times.xlsx {Utilisation}", 0.1, "")]
    [InlineData($"allocate link.csv fractions.xlsx {Utilisation}", 0.2, "")]
    [InlineData($"allocate link.csv zones.csv {Utilisation}", 1.2, "times that are one instant are taken together")]
    [InlineData($"allocate lookalike.csv st.csv {Throughput}", 5, "")]
    [InlineData($"allocate nfd.csv nfc.csv {Throughput}", 10, "")]
    [InlineData($"allocate direction.csv ts.csv {Throughput}", 8, "")]
    [InlineData($"allocate line.csv pivot.csv {Throughput}", 9, "")]
    [InlineData($"allocate line.csv unroutable.csv {Throughput}", 3, "1 flow ends where it starts")]
    [InlineData($"allocate weight.gml st.csv {Cost}", 7, "these numbers of the edges are not used: 'weight'")]
    [InlineData($"allocate infinite.gml st.csv {Throughput}", 5, "1 link has no limit")]
    [InlineData($"allocate json-nan.json st.csv {Throughput}", 5, "")]
    [InlineData("allocate nan.gml --default-capacity 5 --objective throughput", 19, "")]
    [InlineData($"allocate latin2.graphml latin2-flows.csv {Throughput}", 10, "")]
    [InlineData($"allocate snd-routing-unit.txt {Utilisation}", 0.62, "")]
    [InlineData($"allocate snd-routing-cost.txt {Cost}", 20, "")]
    [InlineData($"allocate snd-two-paths.txt {Cost}", 2000, "")]
    [InlineData("allocate snd-two-paths.txt --fairness 0", 1500, "")]
    [InlineData("allocate snd-two-paths.txt --fairness 0 --master cholesky", 1000, "1 flow takes only the first admissible path")]
    [InlineData($"allocate snd-node-options.txt {Throughput}", 15, "")]
    [InlineData("solve named-st.lp", 5, "")]
    [InlineData("solve keyword.lp --relax", 5, "'gen' is taken as the variable of that name")]
    [InlineData("solve cbc-free.lp", -11, "keeps the upper bound")]
    [InlineData("solve binary-bounds.lp --relax", 3, "'x' is binary, but keeps these bounds")]
    [InlineData("solve glpk-constant.lp", 106.5, "")]
    [InlineData("solve int.lp --relax", 1.5, "read as continuous: 'x'")]
    [InlineData("solve one-line.lp", 9, "")]
    [InlineData("solve repeated-row.lp", 2, "1 row has the name of an earlier one")]
    [InlineData("solve after-end.mps", 6, "this follows ENDATA")]
    [InlineData("solve blocks.lp --blocks incomplete.dec", 29, "")]
    public void EachCaseHasItsAnswer(string command, double objective, string warning) => ExpectAnswer(Run(command), objective, warning);

    [Theory]
    [InlineData($"allocate link.csv unworked.xlsx {Utilisation}", "the formula in the cell C3 has no saved value")]
    [InlineData($"allocate error-cell.xlsx st.csv {Throughput}", "the cell B3 holds the error #N/A")]
    [InlineData("allocate link.csv percent.xlsx --objective throughput", "the max '50%' is not a plain, finite number")]
    [InlineData($"allocate sections.csv st.csv --default-capacity 100 {Throughput}", "the file holds several tables")]
    [InlineData("solve keyword.lp", "'gen'")]
    public void EachCaseThatHasNoneIsRefused(string command, string words) => Run(command).ExpectRefusal(words);

    [Theory]
    [InlineData("from,to,capacity\ns,t,1\ns,#N/A,4", "the cell B3 holds the error #N/A")]
    [InlineData("from;to;capacity\n#BEZUG!;t;4", "the cell A2 holds the error #BEZUG!")]
    [InlineData("from,to,capacity\ns,t,Err:502", "the cell C2 holds the error Err:502")]
    [InlineData("from,to,capacity\ns,t,1\ns,,4", "line 3: the to column is empty")]
    [InlineData("from,to,capacity\ns,t,1\n,,4", "line 3: the from column is empty")]
    [InlineData("from,to,capacity (Gbit/s)\ns,t,1\n,,Mbit/s\ns,t,400", "line 3: the from column is empty")]
    [InlineData("from,to,capacity,directed\ns,t,1,perhaps", "'directed' is true or false")]
    [InlineData("from,to\ns,t\n\nsource,target\nt,s", "line 4: a second table starts here")]
    public void ATableOfTheSameKindIsRefused(string links, string words) =>
        Run($"allocate {_sandbox.Write("links", links)} st.csv --default-capacity 1").ExpectRefusal(words);

    [Theory]
    [InlineData("from,to,capacity\ns,t,1\n# s,t,4", 1, "1 row starts with '# ', and is left out")]
    [InlineData("from,to,capacity\ns,t,1\ns,t,4\nTotal:,,5", 5, "line 4: 1 row is left out as a total or a remark: 'Total: 5'")]
    [InlineData("from,to,capacity\ns,Total,1\nTotal,t,4", 1, "")]
    [InlineData("from,to,capacity,cost\n,,-,$\ns,t,3,1", 3, "line 2: 1 row is left out as a total or a remark")]
    [InlineData("```csv\nfrom,to,capacity\ns,t,3\n```", 3, "")]
    [InlineData("from,to,capacity\ns,t,２．５", 2.5, "")]
    [InlineData("from,to,capacity (Gbit/s)\ns,t,２０００Ｍ", 2, "Gbit/s")]
    [InlineData("from,to,capacity\ns,t,1\n#s,t,4", 1, "'s' and '#s'")]
    [InlineData("from,to,capacity\ns,m\u200B,3\nm,t,2", 2, "")]
    [InlineData("from,to,capacity\ns,m,unlimited\nm,t,2", 2, "1 link has no limit")]
    [InlineData("from,to,capacity,direction\nt,s,2,forward", 2, "only from a column 'directed'")]
    [InlineData("from,to,capacity,cost\ns,t,2,#N/A", 2, "")]
    [InlineData("site,x,y\ns,1,1\nt,2,2\n\nfrom,to,capacity\ns,t,2", 2, "line 1: these lines look like another table")]
    [InlineData("""{"nodes":[{"id":"s"},{"id":"NaN"},{"id":"t"}],"links":[{"source":"s","target":"NaN","capacity":Infinity},""" +
        """{"source":"NaN","target":"t","capacity":2,"x":-Infinity}]}""", 2, "1 link has no limit")]
    [InlineData("// exported\n/* by\nhand */ { // two sites\n" +
        """ "nodes":[{"id":"s"},{"id":"t"}],"links":[{"source":"s","target":"t","capacity":2}]}""", 2, "")]
    public void ANetworkOfTheSameKindIsRead(string links, double throughput, string warning) =>
        ExpectAnswer(Run($"allocate {_sandbox.Write("links", links)} st.csv {Throughput}"), throughput, warning);

    [Theory]
    [InlineData("from,to,demand\ns,m,3\nm,t,", 53, "line 3: 1 flow has a blank demand")]
    [InlineData(",m,t\ns,２．５,０\nm,０,１", 3.5, "")]
    [InlineData("from,to,demand,weight\ns,m,3,50%", 1.5, "")]
    [InlineData("time,from,to,demand\n10:00,s,m,3\n9:00,s,m,4", 3, "")]
    [InlineData("Sum of traffic,t,Grand Total\ns,4,4\nm,2,2\nGrand Total,6,6", 6, "")]
    public void FlowsOfTheSameKindAreRead(string flows, double throughput, string warning) =>
        ExpectAnswer(Run($"allocate line.csv {_sandbox.Write("flows", flows)} {Throughput}"), throughput, warning);

    [Theory]
    [InlineData("13/01/2024 10:00|02/02/2024 09:00|03/01/2024 11:00", "2 0 1", "")]
    [InlineData("1/13/2024 1:00 PM|2/2/2024 9:00 AM|1/13/2024 11:00 AM", "2 0 1", "")]
    [InlineData("01.02.2024|02.01.2024", "1 0", "")]
    [InlineData("2024/02/01|2024/01/13", "1 0", "")]
    [InlineData("1 Feb 2024 10:00|January 13, 2024|02-Jan-24", "2 1 0", "")]
    [InlineData("1:00 PM|11:00 AM", "1 0", "")]
    [InlineData("24:00|23:00|25:00:00|2:00|1.02:00:00", "3 1 0 2 4", "")]
    [InlineData("01/02/2024|02/01/2024", "0 1", "")]
    [InlineData("02/02/2024|01/03/2024|03/01/2024", "0 1 2", "may have the day or the month first")]
    [InlineData("peak|night|noon", "0 1 2", "")]
    public void TimesAreSortedHoweverTheyAreWritten(string times, string order, string warning)
    {
        string rows = string.Concat(times.Split('|').Select((time, place) => $"{time};s;m;{place + 1}\n"));
        string flows = _sandbox.Write("flows", $"time;from;to;demand\n{rows}");
        Ran ran = Run($"allocate line.csv {flows} {Throughput} --out {_sandbox.Folder}");
        ExpectAnswer(ran, order[^1] - '0' + 1, warning);
        Expect.Near(
            [.. order.Split(' ').Select(place => place[0] - '0' + 1.0)],
            [.. _sandbox.ReadTable("series.csv")[1..].Select(row => double.Parse(row[^2], CultureInfo.InvariantCulture))], 1e-6);
    }

    [Theory]
    [InlineData("date,time,from,to,demand\n2024-01-02,10:00,s,m,3\n2024-01-01,10:00,s,m,4", 3, "")]
    [InlineData("date,time,from,to,demand\n2024-01-02,2024-01-02T10:00,s,m,3\n2024-01-01,2024-01-01T11:00,s,m,4", 3, "")]
    [InlineData("date,time,from,to,demand\n02.01.2024,2024-01-02T10:00,s,m,3\n01.01.2024,2024-01-01T11:00,s,m,4", 3, "")]
    [InlineData("date,time,from,to,demand\n2024-01-02,10,s,m,3\n2024-01-02,9,s,m,4\n2024-01-01,23,s,m,5", 3, "")]
    [InlineData("date,timestamp,from,to,demand\n2024-01-02,1704189600,s,m,3\n2024-01-02,1704186000,s,m,4", 3, "")]
    [InlineData("timestamp,datetime,from,to,demand\n2,2024-01-02,s,m,3\n1,2024-01-01,s,m,4", 3, "not used: 'datetime'")]
    [InlineData("Date/Time,from,to,demand\n2024-01-02,s,m,3\n2024-01-01,s,m,4", 3, "")]
    [InlineData("date,from,to,demand\n2024-01-02,s,m,3\n2024-01-01,s,m,4", 7, "If they are a series, call the column 'date' 'time'")]
    public void ADateIsPartOfTheTimeOrIsNamed(string flows, double throughput, string warning) =>
        ExpectAnswer(Run($"allocate line.csv {_sandbox.Write("flows", flows)} {Throughput}"), throughput, warning);

    [Theory]
    [InlineData("from,to,capacity,cost\ns,m,9,\"1,000\"\nm,t,9,2.5", 1002.5)]
    [InlineData("from,to,capacity,cost\ns,m,9,1.000\nm,t,9,\"2,5\"", 1002.5)]
    [InlineData("from,to,capacity,cost\ns,m,９,１０\nm,t,９,２．５", 12.5)]
    public void ACostsMarksAreReadAsTheOtherCostsShow(string links, double cost) => ExpectAnswer(
        Run($"allocate {_sandbox.Write("links", links)} {_sandbox.Write("flows", "from,to,demand\ns,t,1")} {Cost}"), cost, "");

    [Theory]
    [InlineData("2(x + y) >= 4", 0, "line 4: 2 names look like formulas, but are read as variables: '(x', 'y)'")]
    [InlineData("x/2 + y >= 4", 0, "1 name looks like a formula, but is read as a variable: 'x/2'")]
    [InlineData("x−y >= 4", 0, "1 name looks like a formula")]
    [InlineData("x + y >= 1\nbounds\n x,y >= 3", 1, "1 name looks like a formula")]
    [InlineData("x + y >= 1\nbounds\n X >= 3", 1, "line 6: 1 variable is in no row and not in the objective: 'X'")]
    [InlineData("x - x(1) - f(x,y) - km/h >= 2", 2, "")]
    public void ANameThatWasProbablyNotMeantIsPointedOut(string rows, double objective, string warning) =>
        ExpectAnswer(Run($"solve {_sandbox.Write("program", $"min\n x + y\nst\n {rows}\nend")}"), objective, warning);

    [Theory]
    [InlineData("max\n 2 end +\n bounds\nst -end >= -3\n bin + bounds <= 4\nend", 10)]
    [InlineData("max\n x + min\nst\n min + x <= 9\n min - x = 1\nbounds\n x <= 3 min <= 8\nend", 7)]
    public void AVariableMayHaveTheNameOfAnyKeyword(string program, double objective) =>
        ExpectAnswer(Run($"solve {_sandbox.Write("program", program)}"), objective, "");

    [Fact]
    public void AFlowThatNothingLimitsIsRefused() =>
        Run($"allocate {_sandbox.Write("links", "from,to,capacity\ns,m,inf\nm,t,2")}").ExpectRefusal(
            "has no limit, and would limit the answer");

    [Fact]
    public void ADecompositionMayHaveAllThatGcgWrites()
    {
        string blocks = _sandbox.Write("blocks", "NBLOCKS\n3\nBLOCKCONS 1\nA\nBLOCKCONS 2\nB\nMASTERCONS\nlink\nSTATICVARS\ny\n");
        ExpectAnswer(Run($"solve blocks.lp --blocks {blocks}"), 29, "The others are taken as empty");
    }

    [Fact]
    public void SndlibsXmlMeansTheSameAsItsText()
    {
        static string Link(string from, string to, int cost) =>
            $"<link id='{from}{to}'><source>{from}</source><target>{to}</target><routingCost>{cost}</routingCost>" +
            "<preInstalledModule><capacity>100</capacity></preInstalledModule></link>";
        string network = _sandbox.Write("network", $"""
            <network><links>{Link("A", "B", 50)}{Link("A", "C", 1)}{Link("C", "B", 1)}</links>
            <demands><demand id='D'><source>A</source><target>B</target><routingUnit>30</routingUnit><demandValue>4</demandValue>
            <admissiblePaths><admissiblePath><linkId>AB</linkId></admissiblePath>
            <admissiblePath><linkId>AC</linkId><linkId>CB</linkId></admissiblePath></admissiblePaths></demand></demands></network>
            """);
        ExpectAnswer(Run($"allocate {network} {Cost}"), (100 * 2) + (20 * 50), "");
    }

    [Fact]
    public void WithoutGlobalizationAnAccentThatDiffersIsExplained() => Ran.Apart(
        [.. Ran.Dotnet("ipld"), "allocate", Needs.Case("files", "nfd.csv"), Needs.Case("files", "nfc.csv")],
        "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1").ExpectRefusal("An accent is stored apart from its letter");

    /// <summary>With no warning expected there must be none.</summary>
    private static void ExpectAnswer(Ran ran, double objective, string warning)
    {
        Assert.True(ran.Status == 0 && (warning == "" ? ran.Log == "" : ran.Log.Contains(warning, StringComparison.Ordinal)), ran.Log);
        Expect.Near(objective, ran["objective"].GetDouble(), 1e-6);
    }

    /// <summary>A word with an extension names a case.</summary>
    private static Ran Run(string command) => Ran.Command(
    [
        .. command.Split(' ').Select(word => Path.HasExtension(word) && !Path.IsPathRooted(word) ? Needs.Case("files", word) : word),
        "--quiet", "--json",
    ]);
}
