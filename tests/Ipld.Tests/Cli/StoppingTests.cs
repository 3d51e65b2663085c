using System.IO.Pipelines;
using System.Text.Json;
using Ipld.Cli;
using Ipld.Cli.Output;

namespace Ipld.Tests.Cli;

/// <summary>The time limit and Ctrl-C, at each stage of a run.</summary>
public sealed class StoppingTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("time-limit", "solve")]
    [InlineData("cancelled", "solve")]
    [InlineData("cancelled", "allocate")]
    public void ARunThatWaitsForItsInputIsStopped(string status, string command)
    {
        using CancellationTokenSource ctrlC = new();
        using StringWriter output = new(), log = new();
        Pipe silent = new();
        Stream Open()
        {
            if (status == "cancelled")
                ctrlC.Cancel();
            return silent.Reader.AsStream();
        }

        string[] limit = status == "cancelled" ? [] : ["--time-limit", "0.05"];
        Terminal terminal = new(output, log, ctrlC.Token) { Input = Open };
        int exit = Application.Run([command, "-", "--json", "--out", _sandbox["out"], .. limit], terminal);
        silent.Writer.Complete();
        Ran ran = new(exit, output.ToString(), log.ToString());
        Assert.Equal((1, status, JsonValueKind.Null), (exit, ran["status"].GetString(), ran["objective"].ValueKind));
        Assert.Contains("stopped while reading and building, so no file was written", ran.Log, StringComparison.Ordinal);
        Assert.False(Directory.Exists(_sandbox["out"]));
    }

    [Fact]
    public void ACancelledSolveReportsItsBestPoint()
    {
        Ran ran = CancelledOnceBuilt("num", "--nodes", "30", "--json", "--out", _sandbox.Folder);
        Assert.Equal((1, "cancelled", 30 * 29), (ran.Status, ran["status"].GetString(), _sandbox.ReadTable("rates.csv").Length - 1));
    }

    [Theory]
    [InlineData("num")]
    [InlineData("allocate")]
    [InlineData("allocate", "--paths", "2")]
    [InlineData("solve")]
    public void ALargeSetUpIsCancelledWithNoPoint(string command, params string[] flags)
    {
        int nodes = command is "allocate" ? 110 : 515;
        IEnumerable<string> ring = Enumerable.Range(0, nodes).Select(node => $"n{node},n{(node + 1) % nodes},5\n");
        string sum = string.Concat(Enumerable.Range(0, nodes * nodes).Select(variable => $" + x{variable}\n"));
        string[] input = command switch
        {
            "num" => ["--nodes", $"{nodes}"],
            "allocate" => [_sandbox.Write("ring.csv", $"from,to,capacity\n{string.Concat(ring)}")],
            _ => [_sandbox.Write("sum.lp", $"Maximize\n{sum}Subject To\n c:{sum} <= 1\nEnd\n")],
        };
        Ran ran = CancelledOnceBuilt([command, .. input, .. flags, "--json", "--out", _sandbox["out"], "--report", _sandbox["page.html"]]);
        Assert.Equal((1, "cancelled", JsonValueKind.Null), (ran.Status, ran["status"].GetString(), ran["objective"].ValueKind));
        Assert.Contains("cancelled", File.ReadAllText(_sandbox["page.html"]), StringComparison.Ordinal);
    }

    private static Ran CancelledOnceBuilt(params string[] arguments)
    {
        using CancellationTokenSource ctrlC = new();
        using StringWriter output = new(), log = new CancellingLog(ctrlC);
        return new(Application.Run(arguments, new(output, log, ctrlC.Token)), output.ToString(), log.ToString());
    }

    /// <summary>The log's first line comes between the building and the solver's set-up.</summary>
    private sealed class CancellingLog(CancellationTokenSource ctrlC) : StringWriter
    {
        public override void WriteLine(string? value)
        {
            ctrlC.Cancel();
            base.WriteLine(value);
        }
    }
}
