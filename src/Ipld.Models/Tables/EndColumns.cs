using System.Text.RegularExpressions;
using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>The places of the two columns that name the ends of a link or a flow. A row that has them is a table's header.</summary>
/// <param name="From">The place of one.</param>
/// <param name="To">The place of the other.</param>
/// <param name="IsPlain">Whether they have the usual headers. Others, such as <c>Site A</c>, could be the names of nodes too.</param>
internal readonly partial record struct EndColumns(int From, int To, bool IsPlain)
{
    // So many rows below a doubtful header are searched for its names.
    private const int MostSearched = 1000;

    private static readonly (string From, string To)[] Pairs =
    [
        ("from", "to"), ("source", "target"), ("source", "destination"), ("source", "dest"), ("source", "sink"), ("src", "dst"),
        ("src", "dest"), ("src", "tgt"), ("origin", "destination"), ("orig", "dest"), ("ingress", "egress"), ("start", "end"),
        ("tail", "head"), ("headend", "tailend"), ("sender", "receiver"), ("local", "remote"), ("near", "far"), ("aend", "bend"),
        ("aend", "zend"), ("enda", "endb"), ("enda", "endz"), ("end1", "end2"), ("a", "b"), ("a", "z"), ("1", "2"), ("u", "v"), ("i", "j"),
        ("s", "t"), ("s", "d"), ("o", "d"),
    ];

    /// <summary>The ends' columns, if this row is a header.</summary>
    /// <param name="row">The row's cells.</param>
    /// <param name="isVouchedFor">Whether another of the cells is the header of a known column.</param>
    /// <param name="below">The rows below it, if it is the first that could be an edge.</param>
    public static EndColumns? Find(string[] row, bool isVouchedFor, IEnumerable<string[]>? below)
    {
        string[] keys = Array.ConvertAll(row, Header.KeyOf);
        (int from, int to) = (Place(keys, Column.From), Place(keys, Column.To));
        if (from >= 0 && to >= 0)
            return new(from, to, IsPlain: true);
        if (FindPair(keys) is not { } ends || Array.Exists(row, IsNumber))
            return null;
        if (isVouchedFor)
            return ends;

        // What comes again below is a node, and so is a single letter.
        string[] names = [row[ends.From].Trim(), row[ends.To].Trim()];
        string[] cells = [.. below?.Take(MostSearched).SelectMany(other => other).Select(cell => cell.Trim()) ?? []];
        return Array.TrueForAll(names, name => name.Length > 1 && !cells.Contains(name)) && cells is not [] ? ends : null;
    }

    private static bool IsNumber(string cell) => Rate.Parse(cell) is not null;

    private static int Place(string[] keys, Column column) =>
        Array.FindIndex(keys, key => key == column.Name || column.Synonyms.Contains(key));

    /// <summary>Of several pairs, only one that says what its ends are can be meant: Site A and Site B, beside Start and End.</summary>
    private static EndColumns? FindPair(string[] keys)
    {
        string[] cores = Array.ConvertAll(keys, key => Noun().Replace(key, ""));
        IEnumerable<int> Places(string core) => Enumerable.Range(0, cores.Length).Where(place => cores[place] == core).Take(2);
        EndColumns[] pairs =
        [
            .. from pair in Pairs
               from first in Places(pair.From)
               from second in Places(pair.To)
               select new EndColumns(first, second, IsPlain: false),
        ];
        EndColumns[] best = pairs.Length > 1 ? Array.FindAll(pairs, pair => cores[pair.From] != keys[pair.From]) : pairs;
        return best is [EndColumns only] ? only : null;
    }

    /// <summary>What the ends are, as opposed to which is which.</summary>
    [GeneratedRegex("endpoint|location|vertex|router|switch|device|node|site|side|host|city|pop|name$|^id|id$")]
    private static partial Regex Noun();
}
