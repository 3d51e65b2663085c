using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies;

/// <summary>Large linear programs from files, against the solvers of OR-Tools.</summary>
internal static class ProgramStudy
{
    private const double Tolerance = 1e-6;

    public static void Run(Bench bench)
    {
        string folder = Path.Combine(bench.Sets, bench.IsQuick ? "lp" : "structured");
        PublishedAnswer[] answers = Directory.Exists(folder) ? [.. PublishedAnswer.In(folder).Take(bench.IsQuick ? 1 : int.MaxValue)] : [];
        string[] files = bench.Programs is [] ? Array.ConvertAll(answers, answer => answer.File) : bench.Programs;
        if (files is [])
        {
            bench.Say($"\nThere is no folder {folder}, and no --program was given.");
            return;
        }

        bench.Table(["File", "Iterations", ProgramTrial.Own, .. OrTools.Names, "The better HiGHS over Ipld"]);
        double[] ratios = [.. files.Select(file => Compare(file, Array.Find(answers, answer => answer.File == file), bench))];
        bench.Say($"\nIn the geometric mean, the better method of HiGHS takes {Math.Exp(ratios.Average(Math.Log)):F2} times as long.");
    }

    /// <summary>Returns the ratio of the last column. A method that fails counts as taking the cap.</summary>
    private static double Compare(string file, PublishedAnswer? answer, Bench bench)
    {
        ProgramTrial own = ProgramTrial.RunApart(ProgramTrial.Own, file, bench);
        if (own.Failure is not null || own.Violation > Tolerance || answer?.Judge(SolveStatus.Optimal, own.Objective) is Mark.False)
            throw new InvalidOperationException($"Ipld on {file}: {own}");

        Dictionary<string, ProgramTrial> peers = OrTools.Names.ToDictionary(name => name, name => ProgramTrial.RunApart(name, file, bench));
        double SecondsOf(string name) => peers[name].Failure is null ? peers[name].Seconds : bench.Cap;
        double ratio = Math.Min(SecondsOf(OrTools.HighsSimplex), SecondsOf(OrTools.HighsInterior)) / own.Seconds;

        string Cell(ProgramTrial trial)
        {
            double error = Math.Max(trial.Violation, Math.Abs(trial.Objective - own.Objective) / Math.Max(1, Math.Abs(own.Objective)));
            return trial.Failure ?? (error > Tolerance ? $"{trial.Seconds:G3} s ({error:0e0})" : $"{trial.Seconds:G3} s");
        }

        bench.Row([Path.GetFileName(file).Split('.')[0], $"{own.Iterations}", Cell(own), .. peers.Values.Select(Cell), $"{ratio:F2}"]);
        return ratio;
    }
}
