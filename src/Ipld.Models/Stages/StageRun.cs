using Ipld.Models.Text;

namespace Ipld.Models.Stages;

/// <summary>The solves of one case, under one deadline. It adds up what they took, and remembers the first that did not end well.</summary>
internal sealed class StageRun(SolverOptions options, Deadline deadline)
{
    private CancellationTokenSource? _running;

    public double Tolerance => options.Tolerance;

    public int Iterations { get; private set; }

    public List<SolveTimes> Times { get; } = [];

    /// <summary>The last solve's result.</summary>
    public SolveResult? Last { get; private set; }

    public SolveStatus Status { get; private set; } = SolveStatus.Optimal;

    public Trouble Trouble { get; private set; }

    public bool IsStopped => Status is SolveStatus.TimeLimit or SolveStatus.Cancelled or SolveStatus.IterationLimit;

    /// <summary>Whether this rank's time is up.</summary>
    public bool IsDue => deadline.Left == TimeSpan.Zero || deadline.Token.IsCancellationRequested;

    /// <summary>A solver whose tolerance is a share of the run's.</summary>
    /// <param name="problem">Its problem.</param>
    /// <param name="share">The share.</param>
    /// <param name="enough">If it is given, a solve ends as cancelled once its objective is no more than this.</param>
    public ColumnSolver NewSolver(ColumnProblem problem, double share, double? enough = null)
    {
        void Watch(SolveProgress progress)
        {
            if (progress.Objective <= enough)
                _running!.Cancel();
        }

        // Only a first stage's progress is in the units of the whole run's objective.
        Action<SolveProgress>? report =
            enough is not null ? Watch : Last is null && !problem.MinimizesUtilisation ? options.Progress : null;
        return new(problem, options with { Tolerance = share * Tolerance, Progress = report });
    }

    /// <summary>Solves from a guess, or with none from the solver's last answer.</summary>
    public ColumnSolution Solve(ColumnSolver solver, double[]? guess = null)
    {
        using CancellationTokenSource running = _running = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token);
        ColumnSolution solution =
            guess is null ? solver.Resolve(deadline.Left, running.Token) : solver.SolveFrom(guess, [], deadline.Left, running.Token);
        (Last, Iterations) = (solution, Iterations + solution.Iterations);
        Times.Add(solution.Times);
        return solution;
    }

    /// <summary>
    /// Whether a solve has proved its point to within the run's tolerance of its objective, or of a size if that is more. One that misses
    /// its own stricter tolerance may still have. If not, the run takes its status.
    /// </summary>
    public bool Proves(SolveResult result, double size = 0)
    {
        bool isNear = Math.Abs(result.Objective - result.Bound) <= Tolerance * Math.Max(size, Math.Abs(result.Objective));
        bool isProved = result.Status is SolveStatus.Optimal || (isNear && result.Violation <= Promises.MostOverload);
        if (!isProved)
            Fail(result.Status is SolveStatus.Infeasible ? SolveStatus.NumericalTrouble : result.Status, result.Trouble);
        return isProved;
    }

    public void Fail(SolveStatus status, Trouble trouble)
    {
        if (IsStopped)
            return;
        Status = status;
        Trouble = status is not SolveStatus.NumericalTrouble ? Trouble.None : trouble is Trouble.None ? Trouble.Constraints : trouble;
    }
}
