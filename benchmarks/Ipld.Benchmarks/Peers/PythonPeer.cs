using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Ipld.Benchmarks.Peers;

/// <summary>
/// Clarabel and OSQP, which <c>flat_peers.py</c> runs on one thread in a process of its own. The model and the answers pass through
/// files of lists of doubles, each after its length.
/// </summary>
internal sealed class PythonPeer(string python, double cap)
{
    public const double ClarabelTolerance = 1e-7, OsqpTolerance = 1e-6;

    private const string Script = "benchmarks/Ipld.Benchmarks/Peers/flat_peers.py";

    /// <summary>The time is that of Clarabel's set-up and solve, as it reports it.</summary>
    public Reply Clarabel(FlatModel model) => Ask("clarabel", ClarabelTolerance, ListsOf(model));

    /// <summary>
    /// Solves once for each list of sides, which replace those of the first equations. Each solve starts from the last, and its time is
    /// that of OSQP's update and solve, as it reports them.
    /// </summary>
    public Reply Osqp(FlatModel model, IEnumerable<double[]> sides) => Ask("osqp", OsqpTolerance, [.. ListsOf(model), .. sides]);

    private static double[][] ListsOf(FlatModel model)
    {
        static double[][] Entries(IReadOnlyList<(int Row, int Column, double Value)> all) =>
            [[.. all.Select(entry => entry.Row)], [.. all.Select(entry => entry.Column)], [.. all.Select(entry => entry.Value)]];

        QuadraticProgramData program = model.Program;
        return
        [
            [.. program.Costs], model.Curvatures(), [.. program.Lower], [.. program.Upper], [.. program.RowLower], [.. program.RowUpper],
            [.. model.LogWeights], .. Entries(program.Constraints), .. Entries(model.LogForms),
        ];
    }

    private static void Write(string path, double[][] lists)
    {
        using BinaryWriter file = new(File.Create(path));
        foreach (double[] list in lists)
        {
            file.Write((double)list.Length);
            file.Write(MemoryMarshal.AsBytes(list.AsSpan()));
        }
    }

    private static IEnumerable<double[]> Read(string path)
    {
        using BinaryReader file = new(File.OpenRead(path));
        while (file.BaseStream.Position < file.BaseStream.Length)
        {
            double[] list = new double[(int)file.ReadDouble()];
            file.BaseStream.ReadExactly(MemoryMarshal.AsBytes(list.AsSpan()));
            yield return list;
        }
    }

    private Reply Ask(string solver, double tolerance, double[][] lists)
    {
        if (!File.Exists(python))
            return new(solver, $"skipped: there is no Python at {python}");

        DirectoryInfo folder = Directory.CreateTempSubdirectory("ipld-peer");
        try
        {
            (string request, string answers) = (Path.Combine(folder.FullName, "request"), Path.Combine(folder.FullName, "answers"));
            Write(request, lists);
            ProcessStartInfo start = new(python, [Script, solver, request, answers, $"{tolerance}", $"{cap}"]);
            foreach (string library in (string[])["OMP", "OPENBLAS", "MKL", "RAYON"])
                start.Environment[$"{library}_NUM_THREADS"] = "1";
            Reply reply = OwnProcess.Run<Reply>(start, TimeSpan.FromSeconds((2 * cap) + 30), failure => new(solver, failure));
            return File.Exists(answers) ? reply with { Answers = [.. Read(answers).Chunk(3).Select(FlatAnswer.From)] } : reply;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <param name="Name">The solver, with its version if it ran.</param>
    /// <param name="Failure">Why it gave no answers, or null.</param>
    public sealed record Reply(string Name, string? Failure)
    {
        public FlatAnswer[] Answers { get; init; } = [];
    }
}
