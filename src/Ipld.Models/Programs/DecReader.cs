using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>The <c>.dec</c> format: the names of each block's rows, and of the master's.</summary>
internal sealed class DecReader(TextFile file, IReadOnlyList<string> rowNames)
{
    private readonly Dictionary<string, int> _rows =
        rowNames.Index().DistinctBy(row => row.Item).ToDictionary(row => row.Item, row => row.Index);
    private readonly Dictionary<int, List<int>> _blocks = [];
    private readonly HashSet<int> _named = [];
    private int? _stated;

    // The keyword whose number comes next, or whose list is being read.
    private string? _keyword;
    private List<int>? _list;

    public static IEnumerable<List<int>> Read(TextFile file, IReadOnlyList<string> rowNames) => new DecReader(file, rowNames).Parse();

    /// <summary>One spelling for each keyword. Lists of variables are all alike, since their places follow from the rows'.</summary>
    private static string? KeywordOf(string word) => word.ToUpperInvariant() switch
    {
        "BLOCK" or "BLOCKCONS" or "BLOCKCONSS" => "BLOCK",
        "MASTERCONS" or "MASTERCONSS" => "MASTERCONSS",
        "BLOCKVAR" or "BLOCKVARS" or "MASTERVAR" or "MASTERVARS" or "LINKINGVAR" or "LINKINGVARS" or "STATICVAR" or "STATICVARS" => "VARS",
        ("PRESOLVED" or "NBLOCKS" or "INCOMPLETE" or "CONSDEFAULTMASTER") and string numbered => numbered,
        _ => null,
    };

    private Dictionary<int, List<int>>.ValueCollection Parse()
    {
        foreach ((int number, string text) in file.Lines())
        {
            // A row's name may have spaces, or be a keyword. A backslash starts a comment.
            string line = _rows.ContainsKey(text.Trim()) ? text.Trim() : text.Split('\\')[0].Trim();
            foreach (string word in _rows.ContainsKey(line) ? [line] : line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
                Take(number, word);
        }

        if (_blocks.Count == 0)
            throw file.Error(null, "this is not a .dec file: it has no BLOCK.");
        if (_stated < _blocks.Count)
            throw file.Error(null, $"NBLOCKS is {_stated}, but the file has {_blocks.Count}.");
        if (_stated > _blocks.Count)
            file.Warn(null, $"NBLOCKS is {_stated}, but the file has {_blocks.Count}. The others are taken as empty.");
        return _blocks.Values;
    }

    private void Take(int line, string word)
    {
        string? keyword = KeywordOf(word);
        if (_list is null && _keyword is not (null or "VARS"))
            TakeNumber(line, word);
        else if (_list is not null && _rows.TryGetValue(word, out int row))
            _list.Add(_named.Add(row) ? row : throw file.Error(line, $"the row {TextFile.Quote(word)} is given twice."));
        else if (keyword is not null)
            (_keyword, _list) = (keyword, keyword == "MASTERCONSS" ? [] : null);
        else if (_list is not null)
            throw file.Error(line, $"the program has no row {TextFile.Quote(word)}.");
        else if (_keyword != "VARS")
            throw file.Error(line, $"{TextFile.Quote(word)} is not PRESOLVED, NBLOCKS, BLOCK or MASTERCONSS.");
    }

    private void TakeNumber(int line, string word)
    {
        if (!int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
            throw file.Error(line, $"{_keyword} must be followed by a whole number, not {TextFile.Quote(word)}.");
        if (_keyword == "PRESOLVED" && number != 0)
            throw file.Error(
                line, "this decomposition is of another solver's presolved program, and only one of the file's own can be used.");
        _stated = _keyword == "NBLOCKS" ? number : _stated;
        if (_keyword == "BLOCK" && !_blocks.TryAdd(number, _list = []))
            throw file.Error(line, $"BLOCK {number} is given twice.");
        _keyword = null;
    }
}
