using System.Runtime.InteropServices;

namespace Ipld.Algebra;

/// <summary>Some columns that are one block of the engine, with their own rows and their terms.</summary>
internal sealed class Piece
{
    public List<int> Columns { get; } = [];

    public List<Row> Rows { get; } = [];

    /// <summary>Terms of one kind, of which no column has two.</summary>
    public List<List<ColumnTerm>> Layers { get; } = [];

    public List<FormTerm> FormTerms { get; } = [];

    public bool IsCone { get; set; }

    /// <summary>Whether nothing ties its columns, which are together only because they have the same kinds of term.</summary>
    public bool IsLoose { get; init; }
}

/// <summary>Sorts a <see cref="StandardForm"/> into the engine's blocks.</summary>
internal sealed class Decomposition
{
    private const string OfDetached =
        "an entropy or utility of only some of a block's variables costs a shared row for each. Give it to all of them, or to none.";

    // Fewer shared rows or columns than this are quick however they are arranged.
    private const int Few = 1000;

    private readonly StandardForm _form;
    private readonly List<int> _labels;

    public Decomposition(StandardForm form)
    {
        (_form, _labels) = (form, [.. BlockFinder.Run(form)]);
        List<(ColumnTerm Term, Layer Layer)> terms = SettleLayers();

        // A loose column is labelled by the list of its layers, so that each layer covers its whole piece.
        Dictionary<(int Label, Layer Layer), int> longer = [];
        foreach ((ColumnTerm term, Layer layer) in terms.Where(pair => _labels[pair.Term.Column] < 0))
        {
            (int, Layer) key = (_labels[term.Column], layer);
            longer.TryAdd(key, BlockFinder.Loose - 1 - longer.Count);
            _labels[term.Column] = longer[key];
        }

        Dictionary<int, Piece> pieces = [];
        foreach ((int column, int label) in _labels.Index())
            (CollectionsMarshal.GetValueRefOrAddDefault(pieces, label, out _) ??= new() { IsLoose = label < 0 }).Columns.Add(column);
        Piece PieceOf(int column) => pieces[_labels[column]];
        foreach (Row row in form.Rows.Where(row => row.IsShared is false))
            PieceOf(row.Squares is [var square, ..] ? square.Column : row.Entries[0].Column).Rows.Add(row);
        foreach (var layer in terms.GroupBy(pair => (_labels[pair.Term.Column], pair.Layer), pair => pair.Term))
            PieceOf(layer.First().Column).Layers.Add([.. layer]);
        form.FormTerms.ForEach(term => PieceOf(term.Form.Entries[0].Column).FormTerms.Add(term));
        form.Cones.ForEach(cone => PieceOf(cone[0]).IsCone = true);
        (Pieces, SharedRows) = ([.. pieces.Values], form.Rows.FindAll(row => row.IsShared is true));
        foreach (Row row in SharedRows.Where(row => row.Scope is ModelBlock))
            form.Scopes[row.Scope].IsTied = true;
    }

    public Piece[] Pieces { get; }

    public List<Row> SharedRows { get; }

    public ModelStructure Describe()
    {
        int[] sizes = [.. Pieces.Where(piece => !piece.IsLoose).Select(piece => piece.Columns.Count)];
        (int largest, int columns) = (sizes.Append(0).Max(), _form.Columns.Count);
        List<string> notes = [.. _form.PrintNotes()];
        if (SharedRows.Count > Few && 2 * SharedRows.Count > _form.Rows.Count && sizes is [])
            notes.Add("No blocks were found, so every row is shared. If the model has blocks, mark them or name its constraints by kind.");
        if (largest > Few && 2 * largest > columns)
            notes.Add("One block has most of the variables. A mark, a logarithm or a quadratic constraint holds them together.");
        return new(sizes.Length, largest, columns - sizes.Sum(), SharedRows.Count, [.. notes]);
    }

    /// <summary>
    /// The engine's entropies and utilities are of all of a block's variables. Where only some have one, a logarithm becomes that of a
    /// form, and any other moves to a loose copy of its column.
    /// </summary>
    private List<(ColumnTerm Term, Layer Layer)> SettleLayers()
    {
        Dictionary<(int Column, Function Function, double Alpha), int> depths = [];
        Layer LayerOf(ColumnTerm term) => new(
            term.Source.Function,
            term.Source.Alpha,
            CollectionsMarshal.GetValueRefOrAddDefault(depths, (term.Column, term.Source.Function, term.Source.Alpha), out _)++);
        List<(ColumnTerm Term, Layer Layer)> terms = _form.ColumnTerms.ConvertAll(term => (term, LayerOf(term))), settled = [];
        Dictionary<int, int> sizes = _labels.CountBy(label => label).ToDictionary();
        var covered = terms.CountBy(pair => (_labels[pair.Term.Column], pair.Layer)).ToDictionary();
        foreach ((ColumnTerm term, Layer layer) in terms)
        {
            int label = _labels[term.Column];
            if (layer.Function is Function.Square || label < 0 || covered[(label, layer)] == sizes[label])
                settled.Add((term, layer));
            else if (layer.Function is Function.Log)
                _form.FormTerms.Add(new(new([new(term.Column, 1)], 0), term.Source, term.Weight));
            else
                settled.Add((term with { Column = Detach(term) }, layer with { Depth = 0 }));
        }

        return settled;
    }

    private int Detach(ColumnTerm term)
    {
        ModelScope scope = _form.Columns[term.Column].Scope;
        int copy = _form.AddColumn(new(scope, 0, double.PositiveInfinity));
        _labels.Add(BlockFinder.Loose);
        _form.Rows.Add(new(scope, [new(term.Column, 1), new(copy, -1)], 0, 0) { IsShared = true });
        if (!_form.Notes.ContainsKey(OfDetached))
            _form.Notes.Add(OfDetached, Printer.Brief(term.Source));
        return copy;
    }

    /// <summary>A kind of term, and how many of that kind its column had before it.</summary>
    private readonly record struct Layer(Function Function, double Alpha, int Depth);
}
