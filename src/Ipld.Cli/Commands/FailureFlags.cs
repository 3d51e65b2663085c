using System.CommandLine;
using Ipld.Models;
using Ipld.Models.Text;

namespace Ipld.Cli.Commands;

/// <summary>The flags that say what may fail.</summary>
internal sealed class FailureFlags
{
    private static readonly Dictionary<string, (string Word, Func<IEnumerable<Link>, IReadOnlyList<Failure>> Of)> Kinds = new()
    {
        ["links"] = ("link", Failure.OfLinks),
        ["circuits"] = ("circuit", Failure.OfCircuits),
        ["nodes"] = ("node", Failure.OfNodes),
        ["srlg"] = ("srlg", Failure.OfRiskGroups),
    };

    private readonly Option<string?> _kinds =
        Flags.Text("--fail", "KIND,...", "Route anew as each of these fails in turn: links, circuits, nodes or srlg.");

    public Option<string?> File { get; } = Flags.Text("--failures", "FILE", "A table (failure,link): more failures, a row for each link.");

    public Option[] All => [_kinds, File];

    /// <summary>The failures, if any. Where two kinds have a name in common, those of --fail get their kind's before it.</summary>
    public Failure[] Read(ParseResult arguments, ReadOptions reading, IReadOnlyList<Link> links)
    {
        string[] kinds = arguments.GetValue(_kinds)?.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries) ?? [];
        if (Array.Find(kinds, kind => !Kinds.ContainsKey(kind)) is { } unknown)
        {
            throw new ArgumentException(
                $"--fail takes a list of {string.Join(", ", Kinds.Keys)}, not '{unknown}'.{Spelling.Suggestion(unknown, Kinds.Keys)}");
        }

        if (kinds.Contains("srlg") && links.All(link => link.RiskGroups is []))
            throw new ArgumentException("--fail srlg needs a column 'srlg' that names each link's shared-risk groups.");

        (string Word, Failure Failure)[] listed =
            [.. kinds.Distinct().SelectMany(kind => Kinds[kind].Of(links), (kind, failure) => (Kinds[kind].Word, failure))];
        IReadOnlyList<Failure> own = arguments.GetValue(File) is { } path ? Failure.Read(path, reading) : [];
        bool clash = listed.Select(one => one.Failure).Concat(own).CountBy(failure => failure.Name).Any(name => name.Value > 1);
        return [.. listed.Select(one => clash ? one.Failure with { Name = $"{one.Word} {one.Failure.Name}" } : one.Failure), .. own];
    }
}
