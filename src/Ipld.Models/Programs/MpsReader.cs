using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>
/// The syntax of MPS and QPS files: their sections, and the fields of each line. <see cref="MpsProgram"/> gives them their meaning.
/// </summary>
internal sealed class MpsReader(TextFile file, bool isFixed)
{
    // PuLP records the sense in this comment alone.
    private const string SenseComment = "*SENSE:";

    private static readonly string[] Sections =
    [
        "NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION", "ENDATA",
        "LAZYCONS", "USERCUTS", "QCMATRIX",
    ];

    private static readonly string[] Unsupported = ["CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ"];

    private static readonly (int Start, int End)[] FixedFields = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

    private readonly MpsProgram _program = new(file);
    private string? _lastColumn;

    /// <summary>Tries the free format first. That fails on names with spaces, so the fixed format is tried next.</summary>
    public static QuadraticProgramData Read(TextFile file, bool relaxIntegers)
    {
        MpsProgram program;
        try
        {
            program = new MpsReader(file, isFixed: false).Parse();
        }
        catch (InputFileException free) when (free.Line is not null)
        {
            try
            {
                program = new MpsReader(file, isFixed: true).Parse();
            }
            catch (InputFileException fixedFormat) when (fixedFormat.Line <= free.Line)
            {
                throw free;
            }
        }

        return program.Finish(relaxIntegers);
    }

    private MpsProgram Parse()
    {
        string? section = null;
        foreach ((int number, string line) in file.Lines())
        {
            string[] words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            _program.Line = number;
            if (section is null && line.StartsWith(SenseComment, StringComparison.OrdinalIgnoreCase))
                _program.SuggestSense(line[SenseComment.Length..].Trim());
            if (words is [] || IsComment(line, words[0], section))
                continue;

            string first = words[0].ToUpperInvariant();

            // Sets are often named after their sections, so a longer line that starts with such a name is data.
            bool startsLikeHeader = !char.IsWhiteSpace(line[0]) && first is not ("RHS" or "RANGES" or "BOUNDS");
            bool mayBeHeader = words.Length == 1 || startsLikeHeader || section is null;
            if (mayBeHeader && Unsupported.Contains(first))
                throw _program.Fault(
                    $"the section {first} is not supported: only linear and quadratic constraints on continuous variables are.");
            if (mayBeHeader && Sections.Contains(first))
            {
                section = first;
                Open(section, words[1..]);
            }
            else if (section == "ENDATA")
            {
                file.Warn(number, "this follows ENDATA, so the file is not read from here on.");
                break;
            }
            else
            {
                string[] fields = isFixed ? ByColumns(line) : WithoutComment(words);
                Take(section, section == "COLUMNS" ? WithColumnName(line, fields) : fields);
            }
        }

        if (section is null)
            throw file.Error(null, "this is not an MPS, QPS, LP or SDPA file: it has no sections.");
        if (section != "ENDATA")
            throw file.Error(null, $"the file ends in its {section} section with no ENDATA, so it may have been cut short.");
        return _program;
    }

    /// <summary>Inside a section a name may start with a star, so there only a star in the first column starts a comment.</summary>
    private static bool IsComment(string line, string firstWord, string? section) =>
        line[0] == '*' || (firstWord[0] == '*' && section is null or "ENDATA");

    /// <summary>From the third field on, a dollar sign starts a comment, unless it starts a name that is known.</summary>
    private bool StartsComment(string field) => field is ['$', ..] && !_program.HasRow(field) && !_program.HasColumn(field);

    private string[] WithoutComment(string[] words)
    {
        for (int k = 2; k < words.Length; k++)
        {
            if (StartsComment(words[k]))
                return words[..k];
        }

        return words;
    }

    /// <summary>A line that is blank where the fixed format has the column's name goes on with the column before.</summary>
    private string[] WithColumnName(string line, string[] fields)
    {
        bool isBlank = fields.Length is 2 or 4 && line.Length - line.AsSpan().TrimStart().Length >= FixedFields[1].End;
        if (isBlank && _lastColumn is not null)
            return [_lastColumn, .. fields];
        _lastColumn = fields is [string name, not ("'MARKER'" or "MARKER"), ..] ? name : null;
        return fields;
    }

    private void Open(string section, string[] rest)
    {
        if (section == "QSECTION" && rest is [string row, ..] && !_program.IsObjective(row))
            throw _program.Fault($"the row {TextFile.Quote(row)} is quadratic, so its section must be QCMATRIX.");
        if (section == "QCMATRIX")
            _program.BeginQuadraticRow(string.Join(' ', rest));
        if (section is "OBJSENSE" or "OBJSENS" or "OBJNAME" && rest is not [])
            Take(section, rest);
    }

    private void Take(string? section, string[] fields)
    {
        switch (section, fields)
        {
            case ("OBJSENSE" or "OBJSENS", [string sense]):
                _program.SetSense(sense);
                break;
            case ("OBJNAME", [string name]):
                _program.NameObjective(name);
                break;
            case ("ROWS" or "LAZYCONS", [string kind, string name]):
                _program.AddRow(kind.ToUpperInvariant(), name);
                break;
            case ("USERCUTS", [_, string name]):
                _program.AddCut(name);
                break;
            case ("COLUMNS", [_, "'MARKER'" or "MARKER", string marker]) when marker.Trim('\'') is "INTORG" or "INTEND":
                _program.IsAmongIntegers = marker.Contains("INTORG", StringComparison.Ordinal);
                break;
            case ("COLUMNS", { Length: 3 or 5 }):
                for (int k = 1; k < fields.Length; k += 2)
                    _program.AddEntry(fields[0], fields[k], fields[k + 1]);
                break;
            case ("RHS" or "RANGES", { Length: >= 2 and <= 5 }):
                for (int k = fields.Length % 2; k < fields.Length; k += 2)
                    _program.SetLimit(section, fields.Length % 2 == 1 ? fields[0] : "", fields[k], fields[k + 1]);
                break;
            case ("BOUNDS", { Length: >= 2 and <= 4 }):
                TakeBound(fields[0].ToUpperInvariant(), fields[1..]);
                break;
            case ("QUADOBJ" or "QSECTION" or "QMATRIX", { Length: 3 or 5 }):
                for (int k = 1; k < fields.Length; k += 2)
                    _program.AddCurvature(fields[0], fields[k], fields[k + 1], mirror: section != "QMATRIX");
                break;
            case ("QCMATRIX", { Length: 3 or 5 }):
                for (int k = 1; k < fields.Length; k += 2)
                    _program.AddRowProduct(fields[0], fields[k], fields[k + 1]);
                break;
            default:
                throw _program.Fault($"{TextFile.Quote(string.Join(' ', fields))} {Expected(section)}.");
        }
    }

    /// <summary>The set's name may be blank, and a bound that needs no value may have one all the same.</summary>
    private void TakeBound(string kind, string[] rest)
    {
        bool needsValue = kind is not ("FR" or "MI" or "PL" or "BV");

        // Without a value, two fields are a set and a column, unless only the first of them names a column.
        bool isSetAndColumn = rest.Length == 2 && !needsValue && !IsOnlyFirstAColumn(rest[0], rest[1]);
        bool hasSet = rest.Length == 3 || isSetAndColumn;
        if (needsValue && rest.Length == 1)
            throw _program.Fault($"this {TextFile.Quote(kind)} bound needs a column and a value.");
        _program.SetBound(kind, hasSet ? rest[0] : "", rest[hasSet ? 1 : 0], needsValue ? rest[^1] : "0");
    }

    private bool IsOnlyFirstAColumn(string first, string second) => _program.HasColumn(first) && !_program.HasColumn(second);

    private static string Expected(string? section) => section switch
    {
        null => "is not the start of an MPS, QPS, LP or SDPA file",
        "ROWS" or "LAZYCONS" or "USERCUTS" => "is neither a section nor a row's type and name",
        "COLUMNS" => "is neither a section nor a column with one or two rows and values",
        "RHS" or "RANGES" => "is neither a section nor a set with one or two rows and values",
        "BOUNDS" => "is neither a section nor a bound's type, set, column and value",
        "QUADOBJ" or "QSECTION" or "QMATRIX" or "QCMATRIX" => "is neither a section nor two columns and a value",
        _ => $"cannot follow {section}",
    };

    private string[] ByColumns(string line)
    {
        string Field(int start, int end) => line[Math.Min(start, line.Length)..Math.Min(end, line.Length)].Trim();
        foreach ((int start, int end) in (ReadOnlySpan<(int, int)>)[FixedFields[2], FixedFields[4]])
            line = StartsComment(Field(start, end)) ? line[..start] : line;

        int lastEnd = FixedFields[^1].End;
        for (int k = 0; k < FixedFields.Length; k++)
        {
            int gapStart = k == 0 ? 0 : FixedFields[k - 1].End;
            if (Field(gapStart, FixedFields[k].Start) != "" || Field(lastEnd, lastEnd + 1) != "")
                throw _program.Fault("the file has names with spaces, and this line does not keep to the fixed format's columns.");
        }

        return [.. FixedFields.Select(field => Field(field.Start, field.End)).Where(field => field != "")];
    }
}
