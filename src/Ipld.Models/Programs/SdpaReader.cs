using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>The numbers of an SDPA file. A negative size is that of a diagonal block. Indices start at 0, but matrix 0 is F₀.</summary>
internal sealed record SdpaData(double[] Costs, int[] Sizes, Dictionary<(int Matrix, int Block, int Row, int Column), double> Entries);

/// <summary>Reads SDPA's sparse format.</summary>
internal sealed class SdpaReader(TextFile file)
{
    // An entry is a matrix, a block, a row, a column and a value.
    private const int EntryWords = 5;

    private static readonly char[] Separators = [' ', '\t', '\u00A0', ',', '(', ')', '{', '}', '='];

    private readonly Queue<(int Number, string[] Words)> _lines = new(Content(file));
    private int _line;

    public static bool Recognises(TextFile file) => Content(file).FirstOrDefault().Words is [[>= '0' and <= '9' or '+' or '-', ..], ..];

    public static SdpaData Read(TextFile file, bool relaxIntegers)
    {
        // An extension of the format lists integer variables in what would otherwise be comments.
        (int Number, string Text)[] integers =
        [
            .. file.Lines()
                .SkipWhile(line => line.Text.Trim() != "*INTEGER")
                .Skip(1)
                .TakeWhile(line => line.Text.Trim() is ['*', >= '0' and <= '9', ..]),
        ];
        if (integers is [var first, ..])
            Integers.RefuseOrRelax(file, first.Number, [.. integers.Select(line => $"x{line.Text.Trim()[1..]}")], relaxIntegers);
        return new SdpaReader(file).Parse();
    }

    private static IEnumerable<(int Number, string[] Words)> Content(TextFile file) => file.Lines()
        .Select(line => (line.Number, Words: line.Text.Split(Separators, StringSplitOptions.RemoveEmptyEntries)))
        .Where(line => line.Words is [[not ('"' or '*'), ..], ..]);

    private SdpaData Parse()
    {
        int variables = Take(1, "the number of variables", word => Whole(word, "the number of variables", 1, int.MaxValue))[0];
        int blocks = Take(1, "the number of blocks", word => Whole(word, "the number of blocks", 1, int.MaxValue))[0];
        int[] sizes = Take(blocks, "the sizes of the blocks", word => Whole(word, "a block's size", -int.MaxValue, int.MaxValue));
        if (sizes.Contains(0))
            throw file.Error(_line, "a block's size cannot be 0.");

        SdpaData data = new(Take(variables, "the costs", Finite), sizes, []);
        while (_lines.Count > 0)
            ReadEntry(data);
        if (data.Entries.Count == 0)
            throw file.Error(null, "the file has no entries of its matrices.");
        return data;
    }

    private void ReadEntry(SdpaData data)
    {
        (_line, string[] words) = _lines.Dequeue();
        if (words.Length < EntryWords || HasNumberAt(words, EntryWords))
            throw file.Error(_line, $"{TextFile.Quote(string.Join(' ', words))} is not a matrix, a block, a row, a column and a value.");

        int matrix = Whole(words[0], "the matrix", 0, data.Costs.Length);
        int block = Whole(words[1], "the block", 1, data.Sizes.Length) - 1;
        int order = Math.Abs(data.Sizes[block]);
        int row = Whole(words[2], "the row", 1, order) - 1;
        int column = Whole(words[3], "the column", 1, order) - 1;
        if (data.Sizes[block] < 0 && row != column)
            throw file.Error(_line, $"block {block + 1} is diagonal, and this entry is off its diagonal.");
        if (!data.Entries.TryAdd((matrix, block, Math.Min(row, column), Math.Max(row, column)), Finite(words[4])))
            throw file.Error(_line, "this entry, or its mirror image, has been given before. The format takes one triangle.");
    }

    private static bool HasNumberAt(string[] words, int place) => place < words.Length && PlainNumber.Read(words[place]) is not null;

    /// <summary>Reads so many numbers, from one line or several. Words after them on their last line are a comment.</summary>
    private T[] Take<T>(int count, string what, Func<string, T> parse)
    {
        List<T> taken = [];
        while (taken.Count < count)
        {
            if (_lines.Count == 0)
                throw file.Error(null, $"the file ends before {what} {(count > 1 ? "are" : "is")} complete.");
            (_line, string[] words) = _lines.Dequeue();
            int wanted = count - taken.Count;
            taken.AddRange(words.Take(wanted).Select(parse));
            if (HasNumberAt(words, wanted))
                throw file.Error(_line, $"{what} should end after {count}, but more numbers follow.");
        }

        return [.. taken];
    }

    private int Whole(string word, string what, int least, int most)
    {
        double value = PlainNumber.Read(word) ?? double.NaN;
        bool isInRange = value >= least && value <= most;
        if (!isInRange || !double.IsInteger(value))
            throw file.Error(_line, Invariant($"{what} is {TextFile.Quote(word)}, but must be a whole number from {least} to {most}."));
        return (int)value;
    }

    private double Finite(string word)
    {
        if (PlainNumber.Read(word) is not { } value || !double.IsFinite(value))
            throw file.Error(_line, $"{TextFile.Quote(word)} is not a finite number.");
        return value;
    }
}
