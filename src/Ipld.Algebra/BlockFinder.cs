namespace Ipld.Algebra;

/// <summary>
/// Chooses which rows are shared, and so what the blocks are. A marked block, a logarithm or a row with squares must hold its columns
/// together. The other rows are taken a family at a time, and a family becomes the blocks' own if it leaves them small.
/// </summary>
internal sealed class BlockFinder
{
    /// <summary>The block of a column that is in none.</summary>
    public const int Loose = -1;

    // A forest over the columns, joined by size and never compressed, so that joins can be taken back.
    private readonly int[] _parents, _sizes;
    private readonly Stack<int> _joined = [];
    private readonly bool[] _isBlock;
    private readonly List<Row> _own = [];
    private int _largest = 1;

    private BlockFinder(StandardForm form)
    {
        _parents = [.. Enumerable.Range(0, form.Columns.Count)];
        _sizes = [.. Enumerable.Repeat(1, form.Columns.Count)];
        _isBlock = new bool[form.Columns.Count];
        JoinWhatMustBe(form);
    }

    /// <summary>
    /// Sets every row's <see cref="Row.IsShared"/>. Returns for each column a column that names its block, or <see cref="Loose"/>.
    /// </summary>
    public static int[] Run(StandardForm form)
    {
        bool hasMarks = form.Scopes.Keys.Any(scope => scope is ModelBlock);
        foreach (Row row in form.Rows)
        {
            if (row.Squares.Count > 0)
                row.IsShared = false;
            else if (row.Entries is [] || (hasMarks && row.Entries.Exists(entry => form.Columns[entry.Column].Scope != row.Scope)))
                row.IsShared = true;
            else if (row.Scope is ModelBlock)
                row.IsShared ??= false;
        }

        // What joins blocks is mostly the inequalities, as capacities are; or else the longest rows.
        Row[][] families = [.. form.Rows.Where(row => row.IsShared is null).GroupBy(FamilyOf).Select(family => family.ToArray())];
        Row[][] byLength = [.. families.OrderBy(family => family.Average(row => row.Entries.Count))];
        Row[][] equationsFirst = [.. byLength.OrderBy(family => !family[0].IsEquation)];
        BlockFinder best = Try(form, equationsFirst);
        int Shared(BlockFinder finder) => form.Rows.Count - finder._own.Count;
        if (!byLength.SequenceEqual(equationsFirst) && Try(form, byLength) is var other && 2 * Shared(other) < Shared(best))
            best = other;
        best._own.ForEach(row => row.IsShared = false);
        form.Rows.ForEach(row => row.IsShared ??= true);
        return [.. Enumerable.Range(0, form.Columns.Count).Select(best.RootOf).Select(root => best._isBlock[root] ? root : Loose)];
    }

    /// <summary>Rows with no name are alike if their lengths are within one power of 2.</summary>
    private static (string?, bool, int) FamilyOf(Row row) =>
        (row.Family, row.IsEquation, row.Family is null ? int.Log2(row.Entries.Count) : 0);

    private static BlockFinder Try(StandardForm form, Row[][] families)
    {
        BlockFinder finder = new(form);
        Array.ForEach(families, finder.Offer);
        return finder;
    }

    private void JoinWhatMustBe(StandardForm form)
    {
        Dictionary<ModelScope, int> firsts = [];
        HashSet<int> inCones = [.. form.Cones.SelectMany(cone => cone)];
        foreach ((int index, Column column) in form.Columns.Index())
        {
            if (column.Scope is ModelBlock && !inCones.Contains(index))
                Hold([firsts.TryAdd(column.Scope, index) ? index : firsts[column.Scope], index]);
        }

        form.Cones.ForEach(cone => Hold(cone));
        form.FormTerms.ForEach(term => Hold([.. term.Form.Entries.Select(entry => entry.Column)]));
        _own.AddRange(form.Rows.Where(row => row.IsShared is false));
        foreach (Row row in _own.Where(row => row.Squares.Count > 0))
            Hold([.. row.Entries.Select(entry => entry.Column), .. row.Squares.Select(square => square.Column)]);
    }

    private void Hold(ReadOnlySpan<int> columns)
    {
        foreach (int column in columns)
            Join(columns[0], column);
        _isBlock[RootOf(columns[0])] = true;
    }

    /// <summary>
    /// No block may grow past half of the columns. And inequalities that tie earlier blocks together are taken for capacities, unless there
    /// are more of them than the largest block would have columns.
    /// </summary>
    private void Offer(Row[] family)
    {
        _joined.Clear();
        (int before, bool tiesBlocks, int half) = (_largest, false, Math.Max(_largest, _parents.Length / 2));
        foreach (Row row in family.TakeWhile(_ => _largest <= half))
        {
            foreach (Entry entry in row.Entries)
                tiesBlocks |= Join(row.Entries[0].Column, entry.Column);
        }

        if (_largest <= half && (family[0].IsEquation || !tiesBlocks || family.Length >= _largest))
        {
            _own.AddRange(family);
            Array.ForEach(family, row => _isBlock[RootOf(row.Entries[0].Column)] = true);
            return;
        }

        for (_largest = before; _joined.TryPop(out int child);)
        {
            int root = _parents[child];
            (_sizes[root], _parents[child]) = (_sizes[root] - _sizes[child], child);
        }
    }

    /// <summary>Returns whether both were in blocks before, and in different ones. A block's root stays the root.</summary>
    private bool Join(int first, int second)
    {
        (int root, int child) = (RootOf(first), RootOf(second));
        if (root == child)
            return false;
        if (_isBlock[root] == _isBlock[child] ? _sizes[root] < _sizes[child] : _isBlock[child])
            (root, child) = (child, root);
        (_parents[child], _sizes[root]) = (root, _sizes[root] + _sizes[child]);
        _largest = Math.Max(_largest, _sizes[root]);
        _joined.Push(child);
        return _isBlock[child];
    }

    private int RootOf(int column)
    {
        while (_parents[column] != column)
            column = _parents[column];
        return column;
    }
}
