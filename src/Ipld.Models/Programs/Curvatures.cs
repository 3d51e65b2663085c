using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>Makes the quadratic terms of a program's blocks, and says what is wrong with the Hessian that they form together.</summary>
internal sealed class Curvatures(IReadOnlyList<string> names, bool isMaximised, double tolerance)
{
    // A warning names as many variables as a refusal does.
    private const int MostNamed = 5;

    // The block with the largest defect, and the refused one with the least eigenvalue.
    private int[] _mostDefective = [];
    private (NotConvexException Error, int[] Members)? _leastConvex;

    /// <summary>The largest defect of any block.</summary>
    public double Defect { get; private set; }

    /// <summary>What to tell the user of a Hessian that was accepted with a defect.</summary>
    public string? Warning
    {
        get
        {
            if (Defect == 0)
                return null;
            string fault = Invariant($"the objective is {Shape} only up to a defect of {Defect:g} of its Hessian's diagonal");
            return $"{fault}, in {Name(_mostDefective)}. This is taken as rounding, and the bound allows for it.";
        }
    }

    private string Shape => isMaximised ? "concave" : "convex";

    /// <summary>The term of one block. One that is not convex is only noted, for <see cref="RequireConvex"/>.</summary>
    /// <param name="members">The block's variables.</param>
    /// <param name="entries">Its Hessian in the minimised sense, by places in the block.</param>
    public Objective Make(int[] members, SparseLines entries)
    {
        if (entries.Entries == 0)
            return Objective.Zero;

        int[] places = [.. Enumerable.Range(0, members.Length)];
        if (Array.TrueForAll(places, j => entries.LengthOf(j) == 0 || (entries.ValuesOf(j) is [> 0] && entries.IndicesOf(j)[0] == j)))
            return new Quadratic(Array.ConvertAll(places, j => entries.ValuesOf(j) is [double own] ? own : 0));

        try
        {
            QuadraticForm form = new(entries.AsColumns(), tolerance);
            NoteDefect(form.Defect, members);
            return form;
        }
        catch (NotConvexException error)
        {
            NoteDefect(error.Defect, members);
            if (_leastConvex is not { } worst || error.LeastEigenvalue < worst.Error.LeastEigenvalue)
                _leastConvex = (error, members);
            return Objective.Zero;
        }
        catch (ArgumentException error)
        {
            throw new ArgumentException($"The Hessian is not symmetric in the variables {Labels.Some(members, Quote)}.", error);
        }
    }

    /// <summary>
    /// Refuses the program if any block was refused. It waits for them all, so that the tolerance it suggests admits every one.
    /// </summary>
    public void RequireConvex()
    {
        if (_leastConvex is not (var error, var members))
            return;

        string where = Name([.. error.Variables.Select(place => members[place])]);
        string message = isMaximised
            ? $"The objective is maximised, and is not concave in {where}: its Hessian's greatest eigenvalue is "
            : $"The objective is not convex in {where}: its Hessian's least eigenvalue is ";
        double eigenvalue = isMaximised ? -error.LeastEigenvalue : error.LeastEigenvalue;
        message += Invariant($"{eigenvalue:g3}.");
        if (double.IsFinite(Defect))
        {
            message += Invariant($" The defect is {Defect:g2} of the diagonal, and the tolerance is {tolerance:g}.");
            message += Invariant($" If that is rounding, --convexity-tolerance {Defect:g2}, or ConvexityTolerance in the library,");
            message += " admits it.";
        }

        throw new ArgumentException(message, error);
    }

    private void NoteDefect(double defect, int[] members)
    {
        if (defect <= Defect)
            return;
        Defect = defect;
        _mostDefective = members;
    }

    private string Name(int[] variables)
    {
        string noun = variables.Length == 1 ? "variable" : "variables";
        return $"the {noun} {Labels.Some(variables, Quote, MostNamed)}";
    }

    private string Quote(int variable) => TextFile.Quote(names[variable]);
}
