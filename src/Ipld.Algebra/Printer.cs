using System.Runtime.CompilerServices;
using System.Text;
using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>Writes expressions as C# would have them.</summary>
internal static class Printer
{
    // An expression in a message is cut to this many characters.
    private const int LongestInMessage = 120;

    public static string Print(Expression expression)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return Print(new Flattener().Flatten(expression));
    }

    public static string Brief(Expression expression) => Cut(Print(expression));

    public static string Brief(IEnumerable<Term> terms) => Cut(Print(terms.Take(LongestInMessage)));

    private static string Cut(string text) => text.Length > LongestInMessage ? $"{text[..LongestInMessage]}…" : text;

    private static string Print(IEnumerable<Term> terms)
    {
        StringBuilder text = new();
        foreach (var alike in terms.GroupBy(term => (term.Factor, term.Leaf)).OrderBy(alike => alike.Key is (null, null)))
        {
            double weight = alike.Select(term => term.Weight).Sum();
            if (weight == 0)
                continue;
            List<string> factors = [.. new[] { alike.Key.Factor, alike.Key.Leaf }.OfType<Expression>().Select(AsFactor)];
            if (Math.Abs(weight) != 1 || factors is [])
                factors.Insert(0, Invariant($"{Math.Abs(weight):G15}"));
            text.Append(text.Length == 0 ? (weight < 0 ? "-" : "") : (weight < 0 ? " - " : " + ")).AppendJoin(" * ", factors);
        }

        return text.Length == 0 ? "0" : text.ToString();
    }

    private static string AsFactor(Expression factor) => factor switch
    {
        Variable or Parameter => factor.ToString(),
        Product product => $"{AsFactor(product.Left)} * {AsFactor(product.Right)}",
        Call { Function: Function.Reciprocal } call => $"(1 / {AsFactor(call.Arguments[0])})",
        Call { Function: Function.Utility } call => Invariant($"Utility({call.Arguments[0]}, {call.Alpha})"),
        Call { Curve: { } curve } call => $"Congestion({curve.GetType().Name}, {call.Arguments[0]}, {call.Arguments[1]})",
        Call call => $"{call.Function}({string.Join(", ", call.Arguments.Select(Print))})",
        _ => $"({factor})",
    };
}
