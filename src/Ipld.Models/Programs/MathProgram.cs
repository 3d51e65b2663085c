using Ipld.Models.Programs;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// A program in one of the standard forms: a <see cref="QuadraticProgram"/>, linear ones included, or a <see cref="SemidefiniteProgram"/>.
/// </summary>
public abstract class MathProgram
{
    private protected MathProgram()
    {
    }

    /// <summary>The problem that the engine solves. Its variables, and even its sense, need not be the program's.</summary>
    public Problem Problem { get; } = new();

    /// <summary>The program's objective is the problem's times this: 1 or -1.</summary>
    public abstract double Sense { get; }

    /// <summary>The names of the program's variables.</summary>
    public abstract IReadOnlyList<string> VariableNames { get; }

    /// <summary>The names of the program's rows.</summary>
    public abstract IReadOnlyList<string> RowNames { get; }

    /// <summary>Reads an MPS, QPS, CPLEX LP or SDPA sparse file. The content tells which.</summary>
    /// <param name="path">The file.</param>
    /// <param name="relaxIntegers">Whether to read integer variables as continuous ones, rather than refuse them.</param>
    /// <param name="options">The encoding, the sense, the tolerance of convexity, and where warnings go.</param>
    /// <exception cref="InputFileException">The file is not valid, or its program is not convex.</exception>
    public static MathProgram Read(string path, bool relaxIntegers = false, ReadOptions? options = null)
    {
        TextFile file = TextFile.Open(path, options);
        try
        {
            bool isLp = LpReader.Recognises(file);
            if (!isLp && SdpaReader.Recognises(file))
            {
                return file.Options.Maximize is null
                    ? new SemidefiniteProgram(SdpaReader.Read(file, relaxIntegers))
                    : throw file.Error(null, "an SDPA file has the sense that its format gives it, and takes no other.");
            }

            double tolerance = options?.ConvexityTolerance ?? QuadraticForm.DefaultConvexityTolerance;
            QuadraticProgramData data = isLp ? LpReader.Read(file, relaxIntegers) : MpsReader.Read(file, relaxIntegers);
            QuadraticProgram program = new(data with { ConvexityTolerance = tolerance });
            if (program.ConvexityWarning is { } warning)
                file.Warn(null, warning);
            return program;
        }
        catch (Exception error) when (error is ArgumentException or InsufficientMemoryException)
        {
            throw file.Error(null, Labels.MessageOf(error), error);
        }
    }

    /// <summary>Solves once, and restates the result in the program's own terms.</summary>
    /// <param name="options">The solver's settings.</param>
    /// <param name="timeLimit">How long it may take, with presolve and the set-up. By default, any time.</param>
    /// <param name="cancellationToken">Ends it with the best point, if there is one yet.</param>
    public abstract ProgramSolution Solve(
        SolverOptions? options = null, TimeSpan? timeLimit = null, CancellationToken cancellationToken = default);

    /// <summary>A variable's bounds as they were given. By default it has none.</summary>
    internal virtual (double Lower, double Upper) BoundsOf(int variable) => (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The same for a row.</summary>
    internal virtual (double Lower, double Upper) LimitsOf(int row) => (double.NegativeInfinity, double.PositiveInfinity);
}
