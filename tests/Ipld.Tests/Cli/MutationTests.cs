using System.Text;

namespace Ipld.Tests.Cli;

/// <summary>Seeded damage to each format. The command must answer or refuse; any exception that escapes it fails the test.</summary>
public sealed class MutationTests : IDisposable
{
    private static readonly string[] Splinters =
    [
        "\"", ",", ";", "\t", "\n", " ", "(", ")", "[", "]", "<", ">", "&", "#", "%", "-", ".",
        "0", "-1", "1e308", "1e-320", "NaN", "inf", "99999999999", "\0", "\uFEFF", "é",
    ];

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory(Timeout = 300_000)]
    [InlineData(SampleFiles.Links, "allocate", "{}")]
    [InlineData(SampleFiles.Flows, "allocate", "{links}", "{}")]
    [InlineData(SampleFiles.GraphMl, "allocate", "{}")]
    [InlineData(SampleFiles.Sndlib, "allocate", "{}")]
    [InlineData(SampleFiles.Edges, "allocate", "{}", "--default-capacity", "1")]
    [InlineData(SampleFiles.MatrixMarket, "num", "{}")]
    [InlineData(SampleFiles.Binder, "dsl", "{}")]
    [InlineData(SampleFiles.Mps, "solve", "{}")]
    [InlineData(SampleFiles.Qps, "solve", "{}")]
    [InlineData(SampleFiles.Sdpa, "solve", "{}")]
    public Task ADamagedFileGetsAnAnswerOrAClearError(string clean, params string[] arguments) => Task.Run(() =>
    {
        Random random = new(clean.Length);
        HashSet<int> statuses = [];
        string links = _sandbox.Write("links.csv", SampleFiles.Links);
        for (int trial = 0; trial < 400; trial++)
        {
            List<byte> bytes = [.. Encoding.UTF8.GetBytes(clean)];
            for (int edits = random.Next(1, 4); edits > 0; edits--)
                Damage(bytes, random);
            string path = _sandbox.Write("damaged", [.. bytes]);
            string[] report = trial % 8 == 0 ? ["--report", _sandbox["report.html"], "--out", _sandbox["out"]] : [];
            string Fill(string word) => word switch
            {
                "{}" => path,
                "{links}" => links,
                _ => word,
            };
            Ran ran = Ran.Command([.. arguments.Select(Fill), "--json", "--quiet", "--threads", "1", .. report]);
            statuses.Add(ran.Status);
            bool isClear = ran.Status == 2
                ? ran.Log.Contains($"error: {path}", StringComparison.Ordinal)
                : ran["status"].GetString() is not null;
            Assert.True(isClear, $"{ran.Log}\n{File.ReadAllText(path)}");
        }

        Assert.Superset(new HashSet<int> { 0, 2 }, statuses);
    });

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
