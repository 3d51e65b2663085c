namespace Ipld.Benchmarks.Studies;

/// <summary>The public test sets with default settings: a row a file, for each folder that has an <c>optima.tsv</c>.</summary>
internal static class SetStudy
{
    public static void Run(Bench bench)
    {
        string[] folders = FoldersWithOptima(bench.Sets);
        if (folders is [])
            bench.Say($"\nThere is no optima.tsv under {bench.Sets}.");
        foreach (string folder in folders)
        {
            bench.Table("File", "Variables", "Rows", "Status", "Objective", "Expected", "Iterations", "Seconds", "Mark");
            IEnumerable<PublishedAnswer> answers = PublishedAnswer.In(folder).Take(bench.IsQuick ? 1 : int.MaxValue);
            (Mark Mark, int Iterations, double Seconds)[] marks = [.. answers.Select(answer => Try(answer, bench))];
            int Count(Mark mark) => marks.Count(file => file.Mark == mark);
            double iterations = Bench.Median(marks.Select(file => (double)file.Iterations));
            bench.Say(
                $"\n{Path.GetFileName(folder)}: {Count(Mark.Right)} of {marks.Length} right, {Count(Mark.False)} false, " +
                $"median {iterations} iterations, {marks.Sum(file => file.Seconds):F1} s in all");
        }
    }

    private static string[] FoldersWithOptima(string root)
    {
        if (!Directory.Exists(root))
            return [];
        IEnumerable<string> files = Directory.EnumerateFiles(root, "optima.tsv", SearchOption.AllDirectories);
        return [.. files.Select(file => Path.GetDirectoryName(file)!).Order()];
    }

    private static (Mark Mark, int Iterations, double Seconds) Try(PublishedAnswer answer, Bench bench)
    {
        MathProgram program;
        try
        {
            program = MathProgram.Read(answer.File);
        }
        catch (InputFileException error)
        {
            string status = $"refused{error.Message[answer.File.Length..]}";
            bench.Row(Path.GetFileName(answer.File), "", "", status, "", answer.Expected, "", "", $"{Mark.Unsolved}");
            return (Mark.Unsolved, 0, 0);
        }

        ProgramSolution solution = program.Solve(timeLimit: TimeSpan.FromSeconds(bench.Cap));
        Mark mark = answer.Judge(solution);
        double seconds = solution.Engine.Times.Total.TotalSeconds;
        bench.Row(
            Path.GetFileName(answer.File), $"{program.VariableNames.Count}", $"{program.RowNames.Count}", $"{solution.Status}",
            $"{solution.Objective:G10}", answer.Expected, $"{solution.Engine.Iterations}", $"{seconds:F3}", $"{mark}");
        return (mark, solution.Engine.Iterations, seconds);
    }
}
