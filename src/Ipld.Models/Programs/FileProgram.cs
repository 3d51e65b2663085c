using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>The rules that MPS and LP files share.</summary>
internal static class FileProgram
{
    public const string CutsWarning = "user cuts are no part of the program, so their rows are left without limits.";

    // Files spell infinity as a large number, and this is the smallest in common use.
    private const double Infinite = 1e20;

    public static double Widen(double value) => Math.Abs(value) >= Infinite ? value * double.PositiveInfinity : value;

    /// <summary>The reader's options have the last word.</summary>
    public static bool Maximizes(TextFile file, bool? stated)
    {
        if (stated is { } own && file.Options.Maximize == !own)
            file.Warn(null, own ? "the file maximises, but is minimised as asked." : "the file minimises, but is maximised as asked.");
        return file.Options.Maximize ?? stated ?? false;
    }

    /// <summary>
    /// An upper bound below the lower becomes a row that is named for it. The solver then proves the program infeasible, as it would any
    /// other, and the certificate names the variable.
    /// </summary>
    public static QuadraticProgramData WithCrossedBoundsAsRows(TextFile file, QuadraticProgramData data, Func<int, int> lineOf)
    {
        bool HasNoValue(int j) => data.Lower[j] > data.Upper[j] || double.IsInfinity(Math.Clamp(0, data.Lower[j], data.Upper[j]));

        int[] crossed = [.. Enumerable.Range(0, data.Costs.Count).Where(HasNoValue)];
        foreach (int j in crossed)
        {
            string name = TextFile.Quote(data.VariableNames![j]);
            string fault = Invariant($"the bounds of {name} leave it no value: lower is {data.Lower[j]}, upper is {data.Upper[j]}.");
            if (!double.IsFinite(data.Lower[j] - data.Upper[j]))
                throw file.Error(lineOf(j), fault);
            file.Warn(lineOf(j), fault);
        }

        return crossed is [] ? data : data with
        {
            Upper = [.. data.Upper.Select((upper, j) => HasNoValue(j) ? double.PositiveInfinity : upper)],
            Constraints = [.. data.Constraints, .. crossed.Select((j, k) => (data.RowLower.Count + k, j, 1.0))],
            RowLower = [.. data.RowLower, .. crossed.Select(_ => double.NegativeInfinity)],
            RowUpper = [.. data.RowUpper, .. crossed.Select(j => data.Upper[j])],
            RowNames = [.. data.RowNames!, .. crossed.Select(j => $"upper bound of {data.VariableNames![j]}")],
        };
    }
}
