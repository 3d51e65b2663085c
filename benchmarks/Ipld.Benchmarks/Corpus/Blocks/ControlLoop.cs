namespace Ipld.Benchmarks.Corpus;

/// <summary>
/// The predictive controller of four masses on springs, with 8 states and 3 inputs. From tick to tick only the drift changes: the state
/// that the next step would bring with no input.
/// </summary>
internal sealed class ControlLoop
{
    private const int Masses = 4, States = 2 * Masses, Inputs = Masses - 1;

    private static readonly Plant Springs = Plant.Masses(Masses, timeStep: 0.25, damping: 0.99);

    private readonly QuadraticProgramData _program;
    private readonly double[] _sides;
    private readonly Limits? _rows;
    private readonly Polytope? _polytope;

    /// <summary>It starts with the first mass displaced, so that a warm-up has something to solve.</summary>
    /// <param name="horizon">The number of steps that it looks ahead.</param>
    /// <param name="form">As rows or as a polytope.</param>
    public ControlLoop(int horizon, ChainForm form)
    {
        _program = Springs.Control([1, .. new double[States - 1]], horizon, inputWeight: 0.1, mostInput: 0.5, mostState: 4);
        _sides = [.. _program.RowLower];
        (Problem, _rows, _polytope) = Chain.State(_program, form);
    }

    public Problem Problem { get; }

    /// <summary>Runs the loop from displaced masses, whose speeds take a normal kick at each tick.</summary>
    /// <param name="ticks">The number of ticks.</param>
    /// <param name="seed">Fixes the start and the kicks.</param>
    /// <param name="steer">Solves for a drift. Its first inputs are applied.</param>
    public static void Drive(int ticks, int seed, Func<double[], Solution> steer)
    {
        Random random = new(seed);
        Drive([.. Sampling.Tabulate(Masses, _ => random.Normal(0.5)), .. new double[Masses]], ticks, () => random.Normal(0.1), steer);
    }

    /// <summary>The same from a fixed state, with uniform kicks of about the same size. No tick is then far harder than the rest.</summary>
    public static void DriveEvenly(int ticks, int seed, Func<double[], Solution> steer)
    {
        Random random = new(seed);
        Drive([0.5, -0.3, 0.2, 0.4, 0.1, -0.2, 0.3, -0.1], ticks, () => random.Uniform(-0.175, 0.175), steer);
    }

    /// <summary>Gives the problem a new drift, and allocates nothing.</summary>
    public void Update(double[] drift)
    {
        drift.CopyTo(_sides, 0);
        _rows?.UpdateLimits(_sides, _sides);
        _polytope?.UpdateLimits(_sides, _sides);
    }

    public FlatModel Flat(double[] drift)
    {
        double[] sides = [.. drift, .. _sides.AsSpan(States)];
        return new(_program with { RowLower = sides, RowUpper = sides });
    }

    private static void Drive(double[] state, int ticks, Func<double> kick, Func<double[], Solution> steer)
    {
        for (int tick = 0; tick < ticks; tick++)
        {
            double[] drift = Plant.Times(Springs.A, state);
            Solution plan = steer(drift);
            double[] pushes = Plant.Times(Springs.B, plan.HasPoint ? plan.X[..Inputs].ToArray() : new double[Inputs]);
            state = Sampling.Tabulate(States, i => drift[i] + pushes[i] + (i < Masses ? 0 : kick()));
        }
    }
}
