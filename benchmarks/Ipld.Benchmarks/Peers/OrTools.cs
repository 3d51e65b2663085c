using LinearProgram = Google.OrTools.LinearSolver.Solver;

namespace Ipld.Benchmarks.Peers;

/// <summary>The solvers of linear programs in OR-Tools, at their defaults but with every core for PDLP.</summary>
internal static class OrTools
{
    public const string HighsSimplex = "HiGHS simplex", HighsInterior = "HiGHS interior", Pdlp = "PDLP";

    public static string[] Names => [HighsSimplex, HighsInterior, "GLOP", Pdlp];

    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="tolerance">PDLP's, if not its default.</param>
    public static LinearProgram Create(string name, double? tolerance = null)
    {
        LinearProgram program = LinearProgram.CreateSolver(name is HighsSimplex or HighsInterior ? "HIGHS_LP" : name);
        program.SetSolverSpecificParametersAsString(name switch
        {
            HighsSimplex => "solver=simplex\noutput_flag=false",
            HighsInterior => "solver=ipm\noutput_flag=false",
            Pdlp when tolerance is not null =>
                "termination_criteria { simple_optimality_criteria { " +
                $"eps_optimal_absolute: {tolerance} eps_optimal_relative: {tolerance} }} }}",
            _ => "",
        });
        if (name == Pdlp)
            program.SetNumThreads(Environment.ProcessorCount);
        return program;
    }

    /// <summary>Returns whether it calls its answer optimal.</summary>
    public static bool Solve(this LinearProgram program, double cap)
    {
        program.SetTimeLimit((long)(1000 * cap));
        return program.Solve() is LinearProgram.ResultStatus.OPTIMAL;
    }
}
