using Ipld.Execution;

namespace Ipld.Blocks;

/// <summary>What a sweep does to each run. Most are the <see cref="Run"/> method of the same name.</summary>
internal enum Job
{
    Refresh,
    StartCold,
    StartWarm,
    Equilibrate,
    StartScaled,

    /// <summary>Switches the objective off.</summary>
    DropAim,
    RestoreAim,
    Loosen,

    /// <summary>Centres the multipliers on t, and linearises.</summary>
    Centre,

    /// <summary>Moves by a stride, and linearises.</summary>
    Advance,

    /// <summary>Linearises with no barrier.</summary>
    Hold,

    /// <summary>Snaps to the bounds, and linearises with no barrier.</summary>
    IdentifyActiveSet,

    /// <summary>Leaps, and linearises with no barrier.</summary>
    Leap,
    Settle,
    Hessian,
    Predict,
    Correct,
    MeasureStep,
    Refine,
    Support,
    Recede,
    MeasureGradient,
    Publish,
}

/// <summary>In a scaled problem's units: how far inside its set x starts, how large it is expected to be, and whether it is drawn towards 0.</summary>
internal readonly record struct StartScale(double Distance, double Expected, bool IsPulled);

/// <summary>A job with its arguments. It is a value rather than a closure, so that a sweep allocates nothing.</summary>
internal readonly record struct Order(Job Job)
{
    public Buffer<double> Prices { get; init; }

    /// <summary>By how much the master has just changed the prices.</summary>
    public Buffer<double> Change { get; init; }

    /// <summary>The barrier parameter.</summary>
    public double T { get; init; }

    public StepLengths StepLengths { get; init; }

    public double Proximity { get; init; }

    /// <summary>The slaves' allowance, or the least size of a ray's entries.</summary>
    public double Amount { get; init; }

    public StartScale Scale { get; init; }

    /// <summary>Where a ray is to be written, if anywhere.</summary>
    public Buffer<double> Ray { get; init; }

    /// <summary>Whether the job produces two row vectors.</summary>
    public bool HasLoads => Evaluates || IsAside || Job is Job.Predict or Job.MeasureStep;

    /// <summary>Whether those are kept apart, so that the loads of the present point stay as they are.</summary>
    public bool IsAside => Job is Job.Equilibrate or Job.Recede;

    /// <summary>Whether the job finds nothing out, so that ranks need not wait for each other.</summary>
    public bool IsLocal => Job is Job.Refresh or Job.DropAim or Job.RestoreAim;

    /// <summary>Whether the job is part of reaching a new point and evaluating it.</summary>
    public bool MovesPoint => Evaluates || Job is Job.StartCold or Job.StartWarm or Job.Equilibrate or Job.StartScaled or Job.Loosen;

    private bool Evaluates => Job is Job.Centre or Job.Advance or Job.Hold or Job.IdentifyActiveSet or Job.Leap or Job.Settle;

    public void Apply(Run run, Worker worker, Buffer<double> solution, Interrupt interrupt)
    {
        switch (Job)
        {
            case Job.Refresh:
                run.Refresh();
                break;
            case Job.StartCold:
                run.StartCold(worker);
                break;
            case Job.StartWarm:
                run.StartWarm(solution);
                break;
            case Job.Equilibrate:
                run.Equilibrate(Prices, worker);
                break;
            case Job.StartScaled:
                run.StartScaled(Scale, worker);
                break;
            case Job.DropAim or Job.RestoreAim:
                run.SetAimless(Job is Job.DropAim);
                break;
            case Job.Loosen:
                run.Loosen(T, Prices, worker);
                break;
            case Job.Centre:
                run.Centre(T);
                run.Linearize(Prices, Proximity, worker);
                break;
            case Job.Advance:
                run.Move(StepLengths);
                run.Linearize(Prices, Proximity, worker);
                break;
            case Job.IdentifyActiveSet:
                run.IdentifyActiveSet(Prices, worker);
                goto case Job.Hold;
            case Job.Leap:
                run.Leap(Change, worker);
                goto case Job.Hold;
            case Job.Hold:
                run.LinearizeHeld(Prices, worker);
                break;
            case Job.Settle:
                run.Settle(Prices, T, Amount, interrupt, worker);
                break;
            case Job.Hessian:
                run.AddHessian(worker);
                break;
            case Job.Predict:
                run.Predict(Change, worker);
                break;
            case Job.Correct:
                run.Correct(Change, StepLengths.Target, worker);
                break;
            case Job.MeasureStep:
                run.MeasureStep(worker);
                break;
            case Job.Refine:
                run.Refine(Change, StepLengths.Target, worker);
                break;
            case Job.Support:
                run.Support(Prices, worker);
                break;
            case Job.Recede:
                run.Recede(Amount, Ray, worker);
                break;
            case Job.MeasureGradient:
                run.MeasureGradient(Prices, worker);
                break;
            case Job.Publish:
                run.Publish(solution, worker);
                break;
        }
    }
}
