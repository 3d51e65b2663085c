namespace Ipld.Cli.Output;

/// <summary>Prints a line an iteration; after the first hundred, a line a second.</summary>
internal sealed class IterationLog(TextWriter writer, TextWriter notices)
{
    private const int AlwaysShown = 100;
    private const int TimedSteps = 10;
    private const int MostKept = 1000;

    private readonly List<(int Step, double Gap, double Violation)> _history = [];
    private SolveProgress _lastShown, _phaseStart;
    private int _lines, _stride = 1;

    /// <summary>The errors of the iterations, thinned evenly if there were many.</summary>
    public IReadOnlyList<(int Step, double Gap, double Violation)> History => _history;

    public void Begin(long variables, int rows, Method method, string? lastHeading = null)
    {
        Say($"{variables:N0} variables, {rows:N0} rows");
        string last = lastHeading ?? (method is Method.ShortStep ? "lambda" : "rows");
        Say($"{"iter",6} {"objective",18} {"bound",18} {"gap",8} {"violation",9} {"t",8} {"step",5} {last,8} {"seconds",8}");
    }

    public void Say(string line) => writer.WriteLine(line);

    /// <summary>Says something that even a quiet run must.</summary>
    public void Notify(string line) => notices.WriteLine(line);

    public void Add(SolveProgress progress, double sense)
    {
        Remember(progress.Gap, progress.Violation);
        if (progress is { ShortStep: null, Step: 0 })
            Say($"attempt: {Names.Of(progress.Attempt)}");
        if (progress.ShortStep is { } shortStep)
            Forecast(progress, shortStep);
        if (++_lines > AlwaysShown && (progress.Elapsed - _lastShown.Elapsed).Duration() < TimeSpan.FromSeconds(1))
            return;

        _lastShown = progress;
        string last = progress.ShortStep is { Decrement: double lambda } ? $"{lambda:0.0e+00}" : $"{progress.WorkingRows}";
        Say($"{progress.Iteration,6} {sense * progress.Objective,18:G11} {sense * progress.Bound,18:G11} {progress.Gap,8:0.0e+00} " +
            $"{progress.Violation,9:0.0e+00} {progress.Barrier,8:0.0e+00} {progress.Step,5:F3} {last,8} " +
            $"{progress.Elapsed.TotalSeconds,8:F3}");
    }

    /// <summary>Prints a round of a plan, with its solves so far in the place of the rows.</summary>
    public void Add(Models.PlanProgress progress)
    {
        double gap = Math.Abs(progress.Objective - progress.Bound) / Math.Max(1, progress.Objective);
        Remember(gap, violation: 0);
        _lines++;
        Say($"{progress.Round,6} {progress.Objective,18:G11} {progress.Bound,18:G11} {gap,8:0.0e+00} {"",24} {progress.Solves,8} " +
            $"{progress.Elapsed.TotalSeconds,8:F3}");
    }

    private void Remember(double gap, double violation)
    {
        if (_lines % _stride == 0)
            _history.Add((_lines, gap, violation));
        if (_history.Count < MostKept)
            return;
        _stride *= 2;
        _history.RemoveAll(point => point.Step % _stride != 0);
    }

    /// <summary>Says how much work the short-step method has ahead: roughly at once, and exactly when Phase 2 begins.</summary>
    private void Forecast(SolveProgress progress, ShortStepProgress shortStep)
    {
        if (progress.Iteration == 0)
        {
            Notify($"short-step: about {shortStep.MaxIterations:N0} iterations will follow phase 1. " +
                "The adaptive method takes a dozen or so.");
            _phaseStart = progress;
        }
        else if (shortStep.Phase != _phaseStart.ShortStep?.Phase)
        {
            Notify($"short-step: phase 1 is done, and at most {shortStep.MaxIterations:N0} iterations lie ahead.");
            _phaseStart = progress;
        }
        else if (shortStep.Phase == 2 && progress.Iteration == _phaseStart.Iteration + TimedSteps)
        {
            double minutes = (progress.Elapsed - _phaseStart.Elapsed).TotalMinutes * shortStep.MaxIterations / TimedSteps;
            if (minutes > 1)
                Notify($"short-step: at this pace that is about {(minutes < 120 ? $"{minutes:F0} minutes" : $"{minutes / 60:N0} hours")}.");
        }
    }
}
