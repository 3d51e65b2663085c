using System.Buffers;
using System.Text.RegularExpressions;
using Ipld.Models.Text;

namespace Ipld.Models.Programs;

internal enum LpKind
{
    /// <summary>A keyword at the start of a line. Its text is the one spelling that stands for all.</summary>
    Section,

    /// <summary>A name with a colon after it.</summary>
    Label,
    Name,
    Number,
    Sign,

    /// <summary>Its text is one of the three characters.</summary>
    Comparison,
    Symbol,
    EndOfFile,
}

internal readonly record struct LpToken(LpKind Kind, string Text, int Line);

/// <summary>The words of a file in the CPLEX LP format, one at a time.</summary>
internal sealed partial class LpTokens
{
    private static readonly SearchValues<char> Operators = SearchValues.Create("+-*^:<>=]\\");

    private readonly TextFile _file;
    private readonly string _text;
    private readonly Predicate<string> _isVariable;
    private int _at, _line = 1;
    private string? _section;

    /// <param name="file">The file.</param>
    /// <param name="isVariable">Whether a name has been that of a variable so far.</param>
    public LpTokens(TextFile file, Predicate<string> isVariable)
    {
        (_file, _text, _isVariable) = (file, file.Text, isVariable);
        Next = Read();
    }

    public LpToken Next { get; private set; }

    /// <summary>The line of the last token that was taken.</summary>
    public int Line { get; private set; }

    // A word is no keyword if it is being used as a name.
    [GeneratedRegex(
        @"\G((?<min>min(imi[sz]e|imum)?)|(?<max>max(imi[sz]e|imum)?)|(?<rows>subject[ \t]+to|such[ \t]+that|s\.t\.|st\.?"
        + @"|lazy[ \t]+constraints)|(?<cuts>user[ \t]+cuts)|(?<bounds>bounds?)|(?<other>general[ \t]+constraints|semi(s|-continuous)?|sos"
        + @"|pwl(obj)?)|(?<general>gen(erals?)?|int(egers?|s)?)|(?<binary>bin(ary|aries)?)|(?<end>end))"
        + @"(?=[\s\\]|$)(?![ \t]*([:<>=]|free\b))",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant)]
    private static partial Regex Keyword { get; }

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", RegexOptions.ExplicitCapture)]
    private static partial Regex Number { get; }

    public LpToken Take()
    {
        LpToken taken = Next;
        Line = taken.Line;
        Next = Read();
        return taken;
    }

    public bool TryTake(string symbol)
    {
        bool isNext = Next.Kind is LpKind.Symbol && Next.Text == symbol;
        if (isNext)
            Take();
        return isNext;
    }

    public LpToken Take(LpKind kind, string expected) => Next.Kind == kind ? Take() : throw Unexpected(expected);

    public InputFileException Unexpected(string expected) => Next.Kind is LpKind.EndOfFile
        ? _file.Error(null, "the file ends with no End, so it may have been cut short.")
        : _file.Error(Next.Line, $"{expected} is expected here, not {TextFile.Quote(Next.Text)}.");

    private LpToken Read()
    {
        SkipSpace();
        ReadOnlySpan<char> rest = _text.AsSpan(_at);
        if (_line > Line && Keyword.Match(_text, _at) is { Success: true } keyword)
        {
            string section = keyword.Groups.Values.Last(group => group.Success).Name;
            if (!IsVariable(keyword.Value, section, rest[keyword.Length..]))
                return Cut(LpKind.Section, keyword.Length, _section = section);
        }

        return rest switch
        {
            [] => new(LpKind.EndOfFile, "", _line),
            ['-', '>', ..] => Cut(LpKind.Symbol, 2),
            ['+' or '-', ..] => Cut(LpKind.Sign, 1),
            ['=', '<' or '>' or '=', ..] => Cut(LpKind.Comparison, 2, $"{rest[1]}"),
            ['<' or '>', '=', ..] => Cut(LpKind.Comparison, 2, $"{rest[0]}"),
            ['<' or '>' or '=', ..] => Cut(LpKind.Comparison, 1),
            ['/', ..] when Next is { Kind: LpKind.Symbol, Text: "]" } => Cut(LpKind.Symbol, 1),
            ['*' or '^' or ':' or '[' or ']', ..] => Cut(LpKind.Symbol, 1),
            [(>= '0' and <= '9') or '.', ..] when Number.Match(_text, _at) is { Success: true } number => ReadNumber(number.Length),
            _ => ReadName(rest),
        };
    }

    /// <summary>Whether a word that is spelled as a keyword, and starts a line, is a variable.</summary>
    /// <param name="word">The word.</param>
    /// <param name="section">The section that it would open.</param>
    /// <param name="after">The rest of the file.</param>
    private bool IsVariable(string word, string section, ReadOnlySpan<char> after)
    {
        if (_section is null || word.Any(char.IsWhiteSpace))
            return false;
        if (Next is { Kind: LpKind.Sign } or { Kind: LpKind.Symbol, Text: "*" })
            return true;

        // The first row may stand on the line of its keyword, and start with a sign.
        if (section == "rows" && _section is "min" or "max")
            return false;
        if (after.TrimStart(" \t") is ['+' or '-' or '*' or '^', ..])
            return true;

        // In a list of integers only the name tells. The file's last word is its End all the same.
        bool isInList = _section is "general" or "binary" && _isVariable(word);
        if (!isInList || (section == "end" && after.TrimStart() is [] or ['\\', ..]))
            return false;
        _file.Warn(_line, $"{TextFile.Quote(word)} is taken as the variable of that name, and not as a keyword.");
        return true;
    }

    /// <summary>A name may follow a number at once, but not one that makes it look like another way of writing a number.</summary>
    private LpToken ReadNumber(int length)
    {
        ReadOnlySpan<char> word = _text.AsSpan(_at, NameLength(_text.AsSpan(_at + length)) + length);
        int after = _at + word.Length;
        if (_text.AsSpan(after).TrimStart(" \t") is [':', ..])
            return ReadName(_text.AsSpan(_at));
        if (word[length..] is [',' or '.' or '/', ..])
            throw _file.Error(_line, $"{TextFile.Quote(word)} is not a number.");
        return Cut(LpKind.Number, length);
    }

    private LpToken ReadName(ReadOnlySpan<char> rest)
    {
        LpToken name = Cut(LpKind.Name, Math.Max(1, NameLength(rest)));
        ReadOnlySpan<char> after = _text.AsSpan(_at).TrimStart(" \t");
        if (after is not [':', ..])
            return name;
        _at = _text.Length - after.Length + 1;
        return name with { Kind = LpKind.Label };
    }

    /// <summary>Between square brackets of its own, as in <c>flow[a-b]</c>, a name may hold operators too.</summary>
    private static int NameLength(ReadOnlySpan<char> rest)
    {
        int length = 0;
        for (int depth = 0; length < rest.Length && !char.IsWhiteSpace(rest[length]); length++)
        {
            if (depth == 0 && Operators.Contains(rest[length]))
                break;
            depth += rest[length] switch { '[' => 1, ']' => -1, _ => 0 };
        }

        return length;
    }

    private LpToken Cut(LpKind kind, int length, string? text = null)
    {
        _at += length;
        return new(kind, text ?? _text.Substring(_at - length, length), _line);
    }

    /// <summary>A backslash starts a comment, to the end of its line.</summary>
    private void SkipSpace()
    {
        for (bool isComment = false; _at < _text.Length && (isComment || _text[_at] == '\\' || char.IsWhiteSpace(_text[_at])); _at++)
        {
            isComment = _text[_at] != '\n' && (isComment || _text[_at] == '\\');
            _line += _text[_at] == '\n' ? 1 : 0;
        }
    }
}
