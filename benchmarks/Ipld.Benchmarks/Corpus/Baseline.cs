using System.Globalization;

namespace Ipld.Benchmarks.Corpus;

/// <summary>
/// The iterations that one commit took on each case that it solved. In its file a line is a family, a case and that case's iterations,
/// apart by tabs, with "-" where the answer was not right. Further cells are those of the seeds that follow.
/// </summary>
internal sealed class Baseline
{
    private const string Version = "# Ipld corpus baseline, format 1";
    private const string NotRight = "-";
    private const int SeedsALine = 40;

    private readonly Dictionary<(string Family, string Name), int?> _iterations = [];

    /// <exception cref="InvalidDataException">The file is not a baseline of this version.</exception>
    public Baseline(string path)
    {
        Name = Path.GetFileNameWithoutExtension(path);
        string[] lines = File.ReadAllLines(path);
        if (lines is not [Version, ..])
            throw new InvalidDataException($"{path} does not begin with '{Version}'.");
        foreach (string[] cells in lines[1..].Select(line => line.Split('\t')))
        {
            foreach ((int later, string cell) in cells[2..].Index())
                _iterations.Add((cells[0], later == 0 ? cells[1] : $"{Number(cells[1]) + later}"), cell == NotRight ? null : Number(cell));
        }
    }

    public string Name { get; }

    /// <summary>Null if the commit did not solve it, or was not measured on it.</summary>
    public int? this[Case one] => _iterations.GetValueOrDefault((one.Family, one.Name));

    /// <summary>Replaces the families that these outcomes belong to, and keeps the others.</summary>
    public static void Write(string path, IReadOnlyList<Outcome> outcomes)
    {
        static string Cell(Outcome outcome) => outcome.IsRight ? $"{outcome.Verdict.Iterations}" : NotRight;
        IEnumerable<string> lines = outcomes.GroupBy(outcome => outcome.Case.Family)
            .SelectMany(family => family.Chunk(family.First().Case.Name == "0" ? SeedsALine : 1))
            .Select(run => string.Join('\t', [run[0].Case.Family, run[0].Case.Name, .. run.Select(Cell)]));
        HashSet<string> families = [.. outcomes.Select(outcome => outcome.Case.Family)];
        string[] kept = File.Exists(path) ? [.. File.ReadLines(path).Skip(1).Where(line => !families.Contains(FamilyOf(line)))] : [];
        File.WriteAllLines(path, [Version, .. kept.Concat(lines).OrderBy(FamilyOf, StringComparer.Ordinal)]);
    }

    public bool Holds(Case one) => _iterations.ContainsKey((one.Family, one.Name));

    private static string FamilyOf(string line) => line.Split('\t')[0];

    private static int Number(string cell) => int.Parse(cell, CultureInfo.InvariantCulture);
}
