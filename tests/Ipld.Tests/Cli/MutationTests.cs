using System.Text;

namespace Ipld.Tests.Cli;

/// <summary>Seeded damage to each format. The command must answer or refuse; any exception that escapes it fails the test.</summary>
public sealed class MutationTests : IDisposable
{
    private const int Trials = 400;

    private static readonly string[] Splinters =
    [
        "\"", ",", ";", "\t", "\n", " ", "(", ")", "[", "]", "<", ">", "&", "#", "%", "-", ".", "{", "}", ":", "'", "G", "B",
        "0", "-1", "1e308", "1e-320", "NaN", "inf", "99999999999", "\0", "\uFEFF", "é",
    ];

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory(Timeout = 300_000)]
    [InlineData(SampleFiles.Links, "allocate", "{}")]
    [InlineData(SampleFiles.Flows, "allocate", "{links}", "{}")]
    [InlineData(SampleFiles.GraphMl, "allocate", "{}")]
    [InlineData(SampleFiles.Sndlib, "allocate", "{}")]
    [InlineData(SampleFiles.SndlibXml, "allocate", "{}")]
    [InlineData(SampleFiles.Gml, "allocate", "{}")]
    [InlineData(SampleFiles.NodeLink, "allocate", "{}")]
    [InlineData(SampleFiles.NetworkxEdges, "allocate", "{}")]
    [InlineData(SampleFiles.LinksWithUnits, "allocate", "{}")]
    [InlineData(SampleFiles.Repetita, "allocate", "{}", "--undirected")]
    [InlineData(SampleFiles.RepetitaDemands, "allocate", "{repetita}", "{}")]
    [InlineData(SampleFiles.Matrix, "allocate", "{links}", "{}")]
    [InlineData(SampleFiles.Edges, "allocate", "{}", "--default-capacity", "1")]
    [InlineData(SampleFiles.MatrixMarket, "num", "{}")]
    [InlineData(SampleFiles.Binder, "dsl", "{}")]
    [InlineData(SampleFiles.Mps, "solve", "{}")]
    [InlineData(SampleFiles.Qps, "solve", "{}")]
    [InlineData(SampleFiles.Lp, "solve", "{}")]
    [InlineData(SampleFiles.Dec, "solve", "{mps}", "--blocks", "{}")]
    [InlineData(SampleFiles.Sdpa, "solve", "{}")]
    public Task ADamagedFileGetsAnAnswerOrAClearError(string clean, params string[] arguments) =>
        Task.Run(() => Try(clean.Length, random => Damaged(Encoding.UTF8.GetBytes(clean), random), arguments));

    /// <summary>The archive's checksums would catch most damage, so that is done to its parts too.</summary>
    [Fact(Timeout = 300_000)]
    public Task SoDoesADamagedWorkbook() => Task.Run(() =>
    {
        Dictionary<string, byte[]> parts = Workbooks.Parts(("Links", [["from", "to", "capacity"], ["a", "b", 1500.5], ["b", "c", "10G"]]));
        byte[] Draw(Random random)
        {
            string? damaged = parts.Keys.ElementAtOrDefault(random.Next(parts.Count + 1));
            byte[] book =
                Workbooks.Zip(parts.ToDictionary(part => part.Key, part => part.Key == damaged ? Damaged(part.Value, random) : part.Value));
            return damaged is null ? Damaged(book, random) : book;
        }

        Try(seed: 1, Draw, ["allocate", "{}", "--unit", "Mbps"]);
    });

    private static byte[] Damaged(byte[] clean, Random random)
    {
        List<byte> bytes = [.. clean];
        for (int edits = random.Next(1, 4); edits > 0; edits--)
            Damage(bytes, random);
        return [.. bytes];
    }

    private void Try(int seed, Func<Random, byte[]> draw, string[] arguments)
    {
        Random random = new(seed);
        HashSet<int> statuses = [];
        Dictionary<string, string> files = new()
        {
            ["{}"] = _sandbox["damaged"],
            ["{links}"] = _sandbox.Write("links.csv", SampleFiles.Links),
            ["{mps}"] = _sandbox.Write("plan.mps", SampleFiles.Mps),
            ["{repetita}"] = _sandbox.Write("net.graph", SampleFiles.Repetita),
        };
        for (int trial = 0; trial < Trials; trial++)
        {
            string path = _sandbox.Write("damaged", draw(random));
            string[] output = trial % 8 == 0 ? ["--report", _sandbox["report.html"], "--out", _sandbox["out"]] : [];
            Ran ran = Ran.Command(
                [.. arguments.Select(word => files.GetValueOrDefault(word, word)), "--json", "--quiet", "--threads", "1", .. output]);
            statuses.Add(ran.Status);
            bool isClear = ran.Status == 2
                ? ran.Log.Contains($"error: {path}", StringComparison.Ordinal) || ran.Log.Contains(
                    "error: There is no route", StringComparison.Ordinal)
                : ran["status"].GetString() is not null;
            Assert.True(isClear, $"{ran.Log}\n{File.ReadAllText(path)}");
        }

        Assert.Superset(new HashSet<int> { 0, 2 }, statuses);
    }

    private static void Damage(List<byte> bytes, Random random)
    {
        int at = random.Next(bytes.Count + 1);
        int length = Math.Min(random.Next(1, 12), bytes.Count - at);
        switch (random.Next(6))
        {
            case 0:
                bytes.RemoveRange(at, random.Next(8) == 0 ? bytes.Count - at : length);
                break;
            case 1:
                bytes.InsertRange(random.Next(bytes.Count + 1), bytes.GetRange(at, length));
                break;
            case 2:
                bytes.Insert(at, (byte)random.Next(256));
                break;
            default:
                int digit = bytes.FindIndex(at, value => char.IsAsciiDigit((char)value));
                int place = digit >= 0 && random.Next(2) == 0 ? digit : at;
                bytes.InsertRange(place, Encoding.UTF8.GetBytes(Splinters[random.Next(Splinters.Length)]));
                break;
        }
    }
}
