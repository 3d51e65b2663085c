using static System.FormattableString;

namespace Ipld;

/// <summary>The matrix of a <see cref="QuadraticForm"/> has a negative eigenvalue that its tolerance does not allow.</summary>
public sealed class NotConvexException : ArgumentException
{
    internal NotConvexException(double leastEigenvalue, int[] variables, double defect, double tolerance, string paramName)
        : base(Describe(leastEigenvalue, variables, defect, tolerance), paramName)
    {
        LeastEigenvalue = leastEigenvalue;
        Variables = variables;
        Defect = defect;
    }

    /// <summary>The least eigenvalue of the matrix as it was given, to about three digits.</summary>
    public double LeastEigenvalue { get; }

    /// <summary>The indices of the variables that weigh most in its eigenvector: at most five, the largest first.</summary>
    public IReadOnlyList<int> Variables { get; }

    /// <summary>
    /// The matrix's <see cref="QuadraticForm.Defect"/>, and so a tolerance that would admit it. It is infinite if none would: if a
    /// diagonal entry is negative, or is zero in a row that has other entries.
    /// </summary>
    public double Defect { get; }

    private static string Describe(double leastEigenvalue, int[] variables, double defect, double tolerance)
    {
        string noun = variables.Length == 1 ? "variable" : "variables";
        string where = $"mostly in the {noun} {string.Join(", ", variables)}";
        string fault = Invariant($"The objective is not convex: its matrix's least eigenvalue is {leastEigenvalue:g3}, {where}.");
        if (double.IsInfinity(defect))
            return fault;
        return Invariant($"{fault} Its defect is {defect:g2} of its diagonal, and convexityTolerance is {tolerance:g}.");
    }
}
