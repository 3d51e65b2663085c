using System.Buffers;
using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>
/// The LP format lets a name hold brackets, slashes and commas. So <c>2(x + y)</c> and <c>x/2</c> are valid, and state new variables where
/// a person meant arithmetic.
/// </summary>
internal static class SuspectNames
{
    // Besides those of ASCII: the minus sign, the en dash, the cross and the dot, as pasted from a document.
    private static readonly char[] Joiners = ['/', ',', ';', '(', ')', '−', '–', '×', '·'];
    private static readonly SearchValues<char> AnyJoiner = SearchValues.Create(Joiners);

    /// <summary>Whether its round brackets do not pair up, or it only joins other variables and numbers, as a formula would.</summary>
    public static bool LooksLikeFormula(string name, Predicate<string> isVariable)
    {
        if (!name.AsSpan().ContainsAny(AnyJoiner))
            return false;
        if (name.AsSpan().Count('(') != name.AsSpan().Count(')'))
            return true;

        // x(1) beside x is an indexed name.
        string[] parts = name.Split(Joiners, StringSplitOptions.RemoveEmptyEntries);
        return name.IndexOf('(', StringComparison.Ordinal) <= 0 && Array.Exists(parts, isVariable)
            && Array.TrueForAll(parts, part => isVariable(part) || PlainNumber.Read(part) is not null);
    }
}
