using PuppeteerSharp;
using PuppeteerSharp.Media;

namespace Ipld.Tests.Cli;

/// <summary>The report, driven in a browser as a user would. Each test leaves its picture in <c>artifacts/reports</c>.</summary>
public sealed class ReportTests(Chromium browser) : IClassFixture<Chromium>, IAsyncDisposable
{
    private const string Red = "200,30,30", Dark = "28,36,48";
    private const StringComparison Exactly = StringComparison.Ordinal;

    private readonly Sandbox _sandbox = new();
    private readonly List<string> _faults = [];
    private IPage? _page;

    private IPage Page => _page!;

    public async ValueTask DisposeAsync()
    {
        await (_page?.CloseAsync() ?? Task.CompletedTask);
        _sandbox.Dispose();
        Assert.Empty(_faults);
    }

    [Fact]
    public async Task Geant2012KeepsItsProportionsAndAnswersThePointer()
    {
        string file = Needs.Data("networks/Geant2012.graphml");
        await Open("geant2012", "allocate", file, "--default-capacity", "10G");
        Assert.Equal(["Summary", "Assumed"], (await Texts("h2"))[..2]);
        Assert.Contains("10 Gbit/s, on 22 links", await Texts("td"));

        // Every link is full, so the map opens on their prices.
        Assert.Equal(0, await Pixels(Red));
        await Page.SelectAsync("#map select", "load");
        Assert.InRange(await Pixels(Red), 5000, int.MaxValue);

        // Lisbon to Ankara runs east and west, and Malta to Oslo north and south. A degree of longitude is about 2/3 of one of latitude.
        IReadOnlyDictionary<string, (double X, double Y)> places = Network.Read(file, 1).Positions;
        double across = ((await PlaceOf("TR"))[0] - (await PlaceOf("PT"))[0]) / (places["TR"].X - places["PT"].X);
        double up = ((await PlaceOf("MT"))[1] - (await PlaceOf("NO"))[1]) / (places["NO"].Y - places["MT"].Y);
        Assert.InRange(across / up, 0.62, 0.7);

        await PointAt("IT", "MT");
        Assert.Equal(["32 (IT – MT)", "1 Gbit/s of 1 Gbit/s (100%)"], (await Texts("#tip div"))[..2]);
        await Page.Mouse.DownAsync();
        await Page.Mouse.UpAsync();
        Assert.Equal(["78 of 1,560 take link 32"], await Texts("#flows .count"));

        double before = (await PlaceOf("MT"))[1] - (await PlaceOf("IT"))[1];
        await Page.Keyboard.DownAsync("Control");
        await Page.Mouse.WheelAsync(0, -500);
        await Page.WaitForFunctionAsync(
            "(before, a, b) => page.map.placeOf(b)[1] - page.map.placeOf(a)[1] > 1.5 * before",
            before, await NumberOf("IT"), await NumberOf("MT"));
    }

    [Fact]
    public async Task KdlHasAMapAndShowsAFlowsPaths()
    {
        string links = Needs.Data("routing/kdl-links.csv");
        await Open("kdl", "allocate", links, "--directed", "--gravity", "500000");
        Assert.Equal(754, await Page.EvaluateExpressionAsync<int>("new Set(network.nodes.map(node => `${node.x} ${node.y}`)).size"));
        Assert.Contains(await Texts("p"), note => note.StartsWith("10,000 of the 567,762 are here", Exactly));

        await Page.TypeAsync("#links input", "e1789");
        string[] last = File.ReadLines(links).Last().Split(',');
        Assert.Equal(last[..3], (await Texts("#links td"))[..3]);

        int plain = await Pixels(Dark);
        await Page.ClickAsync("#flows tbody tr");
        string[] flow = await Texts("#flows .chosen td"), detail = await Texts(".detail div");
        Assert.Equal($"Flow {flow[0]}, from {flow[1]} to {flow[2]}", detail[0]);
        string[] nodes = detail[1].Split(": ")[1].Split(" → ");
        HashSet<(string, string)> steps = [.. Network.Read(links).Links.Select(link => (link.From, link.To))];
        Assert.Equal((flow[1], flow[2]), (nodes[0], nodes[^1]));
        Assert.All(nodes.Zip(nodes[1..]), step => Assert.Contains(step, steps));
        Assert.NotEqual(plain, await Pixels(Dark));
    }

    [Fact]
    public async Task ASeriesMovesTheMapThroughTime()
    {
        static string Geant(string name) => Needs.Data($"routing/geant-{name}");
        await Open(
            "geant-series", "allocate", Geant("links.csv"), Geant("series.csv.gz"), "--tunnels", Geant("tunnels.csv"),
            "--directed", "--objective", "utilisation", "--unit", "bps");
        Assert.Equal(299, await Page.EvaluateExpressionAsync<int>("d3.select('#series .line').attr('d').split('L').length - 1"));

        await Page.FocusAsync("#series input");
        await Page.Keyboard.PressAsync("Home");
        await Page.ClickAsync("#links th:nth-child(6) button");
        double published =
            double.Parse(File.ReadLines(Geant("optima.csv")).ElementAt(1).Split(',')[1], System.Globalization.CultureInfo.InvariantCulture);
        string busiest = FormattableString.Invariant($"{100 * published:F1}%");
        Assert.StartsWith($"time 0, optimal, largest utilisation {busiest}", (await Texts("#series .count"))[0], Exactly);
        Assert.Equal(busiest, (await Texts("#links td"))[5]);
        Assert.Contains("at 100%", await Texts("#map .legend b"));
    }

    [Fact]
    public async Task AConflictIsDrawnAndLabelsStayText()
    {
        const string Node = "</script><img src=x onerror=alert(1)>", Id = "<!--<script>\u2028&amp;";
        string links = _sandbox.Write("net.csv", $"id,from,to,capacity\n{Id},{Node},__proto__,5G\nother,__proto__,c,9G\n");
        await Open("conflict", "allocate", links, _sandbox.Write("flows.csv", $"id,from,to,min\n{Node},{Node},c,6G\nfree,c,__proto__,0\n"));
        Assert.Contains("need 6 Gbit/s on links whose capacity is 5 Gbit/s", (await Texts(".lead"))[0], Exactly);
        Assert.InRange(await Pixels(Red), 500, int.MaxValue);
        Assert.Equal([Node, Node, "c", "6 Gbit/s", "1"], await Texts("#flows td"));

        await PointAt(Node, "__proto__");
        Assert.Equal($"{Id} ({Node} – __proto__)", (await Texts("#tip div"))[0]);
        Assert.Empty(await Texts("img"));
        Assert.Contains(await Texts("svg.full text"), label => label.StartsWith("1e", Exactly));
    }

    [Fact]
    public async Task ASeriesOpensAtItsWorstTimeAndSaysWhatBelongsToIt()
    {
        await OpenRing("series", "utilisation", "1,a,c,4\n2,a,c,30\n2,b,c,8\n3,d,a,2");
        Assert.StartsWith("time 2, optimal, largest utilisation 190%", (await Texts("#series .count"))[0], Exactly);
        Assert.EndsWith("This is the worst time.", (await Texts("#series .count"))[0], Exactly);
        Assert.Equal(["At the time 2.", "At the time 2."], await Texts(".when"));
        Assert.Equal("190%", (await Texts("#links td"))[5]);
        string[] legend = await Texts("#map .legend b");

        await PointAt("b", "c");
        await Page.Mouse.DownAsync();
        await Page.Mouse.UpAsync();
        Assert.Equal(["30 Gbit/s", "8 Gbit/s"], (await Texts("#flows td:nth-child(4)")).Order());

        await Page.FocusAsync("#series input");
        await Page.Keyboard.PressAsync("End");
        Assert.Equal(legend, await Texts("#map .legend b"));
        Assert.StartsWith("These are the flows and paths of the worst time, 2, and not of 3", (await Texts("#flows .when"))[0], Exactly);
        Assert.Equal("10%", (await Texts("#links td"))[5]);
    }

    [Fact]
    public async Task AConflictIsDrawnOnlyAtItsOwnTime()
    {
        await OpenRing("series-conflict", "cost", "1,a,c,4\n2,a,c,25");
        Assert.Matches("need [0-9]+ Gbit/s on links whose capacity is [0-9]+ Gbit/s", (await Texts("#series .count"))[0]);
        Assert.InRange(await Pixels(Red), 500, int.MaxValue);

        // The first time's cost and carried traffic have no neighbour to draw a line to.
        Assert.Equal(2, (await Texts("#series .lone circle")).Length);
        await Page.ClickAsync("#flows tbody tr");
        Assert.StartsWith("It may take: a → ", (await Texts(".detail div"))[1], Exactly);

        await Page.FocusAsync("#series input");
        await Page.Keyboard.PressAsync("Home");
        Assert.Equal(0, await Pixels(Red));
        Assert.Equal(["load", "price"], await Texts("#map option"));
    }

    [Fact]
    public async Task TheKeyboardReachesTheMapAndBothTablesAndTheWheelScrollsThePage()
    {
        await OpenRing("keyboard", "utilisation", "1,a,c,4\n1,c,a,3\n1,b,a,1");
        async Task TabTo(string selector)
        {
            for (int stop = 0; !await Page.EvaluateFunctionAsync<bool>("part => document.activeElement.matches(part)", selector); stop++)
            {
                Assert.InRange(stop, 0, 40);
                await Page.Keyboard.PressAsync("Tab");
            }
        }

        double[] before = await PlaceOf("a");
        await PointAt("a", "b");
        await Page.Mouse.WheelAsync(0, 120);
        await Pixels(Dark);
        Assert.Equal(before, await PlaceOf("a"));

        await TabTo("canvas");
        await Page.Keyboard.PressAsync("ArrowLeft");
        Expect.Near(before[0] + 60, (await PlaceOf("a"))[0]);

        await TabTo("#flows input");
        await Page.Keyboard.TypeAsync("to:a");
        Assert.Equal(["2 of 3"], await Texts("#flows .count"));
        await TabTo("#flows tbody tr");
        await Page.Keyboard.PressAsync("ArrowDown");
        await Page.Keyboard.PressAsync("Enter");
        Assert.EndsWith("from b to a", (await Texts(".detail div"))[0], Exactly);

        await TabTo("#links tbody tr");
        await Page.Keyboard.PressAsync("Enter");
        Assert.StartsWith("Link ", (await Texts(".detail div"))[0], Exactly);
    }

    [Fact]
    public async Task PaperGetsEveryRowAndAPhoneCanReadTheAxes()
    {
        await Open("print", "allocate", Needs.Data("networks/Geant2012.graphml"), "--default-capacity", "10G");
        await Page.EvaluateExpressionAsync("addEventListener('beforeprint', () => self.printed = d3.selectAll('#flows tbody tr').size())");
        await Page.PdfAsync(Picture("print.pdf"));
        Assert.Equal(1560, await Page.EvaluateExpressionAsync<int>("printed"));
        await Page.EmulateMediaTypeAsync(MediaType.Print);
        Assert.Equal(
            "exact", await Page.EvaluateExpressionAsync<string>("getComputedStyle(d3.select('.legend i').node()).printColorAdjust"));

        // A browser repeats a table's headings on every page only if they may not be broken.
        Assert.Equal("avoid", await Page.EvaluateExpressionAsync<string>("getComputedStyle(d3.select('thead').node()).breakInside"));

        await Page.EmulateMediaTypeAsync(MediaType.Screen);
        await Page.SetViewportAsync(new() { Width = 390, Height = 800 });
        await Page.ReloadAsync();
        await Page.ScreenshotAsync(Picture("phone.png"), new() { FullPage = true });
        Assert.Equal(390, await Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"));
        double[] heights = await Page.EvaluateExpressionAsync<double[]>(
            "d3.selectAll('svg text').nodes().map(text => text.getBoundingClientRect().height).filter(height => height > 0)");
        Assert.InRange(heights.Min(), 11, 100);

        // Without a rule between them, a number and the name to its right would read as one.
        Assert.Equal(
            "1px", await Page.EvaluateExpressionAsync<string>("getComputedStyle(d3.select('#flows td + td').node()).borderLeftWidth"));
    }

    [Fact]
    public async Task APathKeepsItsOrderInAnyScriptAndNamesParallelLinks()
    {
        string links = _sandbox.Write("net.csv", "id,from,to,capacity\nnorth,חיפה,עכו,5\nsouth,חיפה,עכו,5\nlast,עכו,צפת,20\n");
        await Open("scripts", "allocate", links, _sandbox.Write("flows.csv", "from,to\nחיפה,צפת\n"), "--paths", "all");
        await Page.ClickAsync("#flows tbody tr");
        string[] paths = (await Texts(".detail div"))[1..];
        Assert.Single(paths, path => path.Contains("north", Exactly));
        Assert.Single(paths, path => path.Contains("south", Exactly));
        double[] lefts = await Page.EvaluateExpressionAsync<double[]>(
            """
            ['חיפה', 'עכו', 'צפת'].map(name => {
                const text = document.querySelector('.detail :last-child').firstChild, range = new Range();
                range.setStart(text, text.data.indexOf(name));
                range.setEnd(text, text.data.indexOf(name) + name.length);
                return range.getBoundingClientRect().left;
            })
            """);
        Assert.Equal(lefts.Order(), lefts);
    }

    [Fact]
    public async Task AProgramShowsItsLimitsAndNoNoise()
    {
        await Open("program", "solve", _sandbox.Write("plant.mps", SampleFiles.Mps));
        string[] rows = await Page.EvaluateExpressionAsync<string[]>(
            "[...document.querySelectorAll('tr')].map(row => row.innerText.replaceAll('\\t', ' '))");
        string[] wanted = ["X 0 4 4 1.5", "Y 0 2 ∞ 0", "Z -∞ 1 ∞ 0", "HOURS -∞ 6 6 1.5", "BALANCE 0 0 0 0.5", "ORDERS 1 4 ∞ 0"];
        Assert.All(wanted, row => Assert.Contains(row, rows));
        Assert.Equal(["gap", "violation"], await Texts(".legend span"));
    }

    [Fact]
    public async Task TheMapShowsAnyFailureAndEachLinksWorst()
    {
        await Open(
            "failures", "allocate", _sandbox.Write("links.csv", "id,from,to,capacity\nab,a,b,10\nac,a,c,6\ncb,c,b,20\ncd,c,d,100\n"),
            _sandbox.Write("flows.csv", "from,to,demand\na,b,6\nc,d,3\n"), "--objective", "utilisation", "--paths", "all", "--fail",
            "links");
        Assert.Equal(["cd", "ab"], (await Texts("#failures tbody td:first-child"))[..2]);
        Assert.Equal(0, await Pixels(Red));

        // Without ab, all of its flow fills ac.
        await Page.ClickAsync("#failures tbody tr:nth-child(2)");
        Assert.InRange(await Pixels(Red), 100, int.MaxValue);
        Assert.StartsWith("Under the failure ab,", (await Texts("#links .when"))[0], Exactly);
        Assert.Equal(["ac", "a", "c", "6", "6", "100%"], (await Texts("#links tbody td"))[..6]);
        await Page.ScreenshotAsync(Picture("failures-one.png"), new() { FullPage = true });

        await Page.SelectAsync("#failure", "2");
        Assert.Equal(0, await Pixels(Red));
        Assert.EndsWith("It cuts off 3.", (await Texts("#map .caption"))[0], Exactly);
        await Page.SelectAsync("#failure", "1");
        Assert.InRange(await Pixels(Red), 100, int.MaxValue);

        // A flow's paths are those of the whole network.
        await Page.ClickAsync("#flows tbody tr");
        Assert.Equal("0", await Page.EvaluateExpressionAsync<string>("document.querySelector('#failure').value"));
        Assert.Equal(0, await Pixels(Red));
    }

    [Fact]
    public async Task APlanShowsWhatToBuyAndThatItSurvives()
    {
        await Open("plan", "plan", Needs.Data("planning/nobel-eu.xml"), "--fail", "links");
        Assert.Contains("What to buy", await Texts("h2"));
        Assert.Contains("at a cost of 1.345 M", (await Texts(".lead"))[0], Exactly);
        Assert.Contains("the busiest link is at 100%", (await Texts(".lead"))[1], Exactly);
        Assert.Contains("Needed for", await Texts("#links th"));
        Assert.InRange(await Pixels("0,68,27"), 100, int.MaxValue);
        await Page.ClickAsync("#failures tbody tr");
        Assert.InRange(await Pixels(Red), 100, int.MaxValue);
        await Page.ScreenshotAsync(Picture("plan-failure.png"), new() { FullPage = true });
    }

    private static string Picture(string name) =>
        Path.Combine(Directory.CreateDirectory(Path.Combine(Needs.Checkout, "artifacts", "reports")).FullName, name);

    private async Task Open(string name, params string[] arguments)
    {
        Ran ran = Ran.Command([.. arguments, "--quiet", "--report", _sandbox["report.html"]]);
        Assert.True(ran.Status < 2, ran.Log);
        _page = await browser.Open(_sandbox["report.html"], _faults);
        await Page.ScreenshotAsync(Picture($"{name}.png"), new() { FullPage = true });
    }

    /// <summary>Four links of 10 Gbit/s in a ring, and demands in Gbit/s.</summary>
    private Task OpenRing(string name, string objective, string demands) => Open(
        name, "allocate", _sandbox.Write("net.csv", "id,from,to,capacity\nab,a,b,10G\nbc,b,c,10G\ncd,c,d,10G\nda,d,a,10G\n"),
        _sandbox.Write("flows.csv", $"time,from,to,demand (Gbps)\n{demands}\n"), "--objective", objective, "--paths", "all");

    private Task<string[]> Texts(string selector) =>
        Page.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].map(part => part.textContent)", selector);

    private Task<int> NumberOf(string node) =>
        Page.EvaluateFunctionAsync<int>("name => network.nodes.findIndex(node => node.name === name)", node);

    private async Task<double[]> PlaceOf(string node) =>
        await Page.EvaluateFunctionAsync<double[]>("node => page.map.placeOf(node)", await NumberOf(node));

    /// <summary>Moves the pointer to between two nodes.</summary>
    private async Task PointAt(string first, string second)
    {
        double[] corner = await Page.EvaluateExpressionAsync<double[]>(
            "{ const map = document.querySelector('canvas'); map.scrollIntoView(); " +
            "const box = map.getBoundingClientRect(); [box.x, box.y] }");
        (double[] from, double[] to) = (await PlaceOf(first), await PlaceOf(second));
        decimal Along(int axis) => (decimal)(corner[axis] + (0.25 * from[axis]) + (0.75 * to[axis]));
        await Page.Mouse.MoveAsync(Along(0), Along(1));
    }

    /// <summary>How many of the map's pixels have a colour, once it has been drawn.</summary>
    private Task<int> Pixels(string colour) => Page.EvaluateFunctionAsync<int>(
        """
        async colour => {
            await new Promise(requestAnimationFrame);
            await new Promise(requestAnimationFrame);
            const map = document.querySelector('canvas'), bytes = map.getContext('2d').getImageData(0, 0, map.width, map.height).data;
            const wanted = new Uint32Array(new Uint8Array([...colour.split(','), 255]).buffer)[0];
            return new Uint32Array(bytes.buffer).filter(pixel => pixel === wanted).length;
        }
        """,
        colour);
}
