namespace Ipld.Models.Tables;

/// <summary>A column that a reader wants, and the headers that people give it.</summary>
/// <param name="Name">Its own header.</param>
/// <param name="Synonyms">The keys of the usual other ones.</param>
/// <param name="Looser">More, which count only if the table has none of those.</param>
internal sealed record Column(string Name, string[] Synonyms, string[] Looser)
{
    /// <summary>The <see cref="Fit"/> of the looser names.</summary>
    public const int LooseFit = 4;

    public static Column From { get; } = Named("from", "source", "src", "origin", "fromnode", "fromnodeid", "node1");

    public static Column To { get; } = Named("to", "target", "dst", "dest", "destination", "tonode", "tonodeid", "node2");

    public bool IsNumber { get; init; }

    /// <summary>Whether it is a number that may have a unit.</summary>
    public bool IsRate { get; init; }

    public static Column Named(string name, params string[] synonyms) => new(name, synonyms, []);

    public static Column Rate(string name, params string[] synonyms) => new(name, synonyms, []) { IsNumber = true, IsRate = true };

    /// <summary>
    /// How well a header fits, the least being best, or null if it does not. The column's own name wins over a synonym, which may then be
    /// something else: a node's name beside its number, say.
    /// </summary>
    public int? Fit(Header header)
    {
        if (header.Key == Name)
            return 0;
        if (Synonyms.Contains(header.Key))
            return 1;

        string stem = IsRate ? header.Stem : header.Key;
        if (stem == Name)
            return 2;
        if (Synonyms.Contains(stem))
            return 3;

        // An empty key among the looser ones stands for a header that is only a unit.
        return Looser.Contains(stem) && (stem != "" || header.Unit is not null) && header.Remark == "" ? LooseFit : null;
    }
}
