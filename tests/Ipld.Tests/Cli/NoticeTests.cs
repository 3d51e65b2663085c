using System.Text.Json;
using Ipld.Cli.Reports;

namespace Ipld.Tests.Cli;

/// <summary>The command and its report carry the licence of all that they bundle.</summary>
public sealed class NoticeTests : IDisposable
{
    private static readonly string Licenses = Path.Combine(AppContext.BaseDirectory, "licenses");

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void EveryPackageOfTheCommandIsNamed()
    {
        string[] packages =
        [
            .. from library in Read(Path.Combine(AppContext.BaseDirectory, "ipld.deps.json"), "libraries")
               where library.Value.GetProperty("type").GetString() == "package"
               select library.Name.Split('/')[0],
        ];
        string[] named = [.. File.ReadLines(Path.Combine(Licenses, "NOTICES.txt")).Select(line => line.Split(' ')[0])];
        Assert.Contains("CsvHelper", packages);
        Assert.Empty(packages.Except(named));
    }

    [Fact]
    public void EveryPartOfD3HasItsLicenceInTheFolderAndInTheReport()
    {
        Needs.Require(Page.HasScripts, "npm did not fetch D3.");
        string modules = Path.Combine(Needs.Checkout, "src", "Ipld.Cli", "Reports", "Web", "node_modules");
        IEnumerable<string> parts = Read(Path.Combine(modules, "d3", "package.json"), "dependencies").Select(part => part.Name);
        Ran.Command("allocate", Needs.Case("files", "link.csv"), "--report", _sandbox["report.html"]);
        string report = File.ReadAllText(_sandbox["report.html"]);
        Assert.All([.. parts, "d3", "delaunator", "internmap", "robust-predicates"], part =>
        {
            string text = File.ReadAllText(Path.Combine(modules, part, "LICENSE"));
            Assert.Equal(text, File.ReadAllText(Path.Combine(Licenses, "d3", $"{part}.txt")));
            Assert.Contains($"{part}:\n{text.ReplaceLineEndings("\n")}", report, StringComparison.Ordinal);
        });
    }

    private static JsonElement.ObjectEnumerator Read(string path, string key) =>
        JsonDocument.Parse(File.ReadAllText(path)).RootElement.GetProperty(key).EnumerateObject();
}
