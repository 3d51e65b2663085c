namespace Ipld.Modeling;

/// <summary>
/// The tuned rules and numbers of the block method's steps. They decide its speed, and never what it proves. Each rule can be switched
/// off, so that the <c>rules</c> study can measure what it earns. The symbols are those of docs/method.md.
/// </summary>
internal sealed record BlockTuning
{
    public static BlockTuning Default { get; } = new();

    /// <summary>No tuned rule at all: every attempt takes the safeguard's steps, with barriers on the rows.</summary>
    public static BlockTuning Textbook { get; } = new()
    {
        TakesProjectedSteps = false,
        PicksActiveRows = false,
        StartsAtPackingCentre = false,
        TakesBoldSteps = false,
        StretchesCrawls = false,
        EscapesTraps = false,
    };

    /// <summary>Whether a strictly convex problem in boxes first gets whole Newton steps with no barrier.</summary>
    public bool TakesProjectedSteps { get; init; } = true;

    /// <summary>Whether those steps are first tried with the slaves solved in closed form, where all have one.</summary>
    public bool SolvesSlavesExactly { get; init; } = true;

    /// <summary>Whether a curved problem first gets primal-dual steps in which the master picks the active rows.</summary>
    public bool PicksActiveRows { get; init; } = true;

    /// <summary>Whether a packing problem first starts near its analytic centre.</summary>
    public bool StartsAtPackingCentre { get; init; } = true;

    /// <summary>Whether any attempt may use the next four rules. Without them t falls by at most a factor of 10 a step.</summary>
    public bool TakesBoldSteps { get; init; } = true;

    /// <summary>
    /// A bold step aims at no less than <c>LeastCut·t</c>, however far the predictor gets. The corrector could not follow a deeper cut.
    /// </summary>
    public double LeastCut { get; init; } = 1e-3;

    /// <summary>
    /// The corrector's term Δs·Δz describes a whole affine step. It has the weight <c>min(1, SecondOrderTrust·α)</c>, where α is the
    /// longest affine step that can be taken.
    /// </summary>
    public double SecondOrderTrust { get; init; } = 3;

    /// <summary>The most of Gondzio's correctors in one step. More than two save iterations, but no time.</summary>
    public int Correctors { get; init; } = 2;

    /// <summary>Whether a step of a large packing problem may pass the few bounds that block it first.</summary>
    public bool Oversteps { get; init; } = true;

    /// <summary>Whether whole steps that each gain the same along a flat direction are lengthened.</summary>
    public bool StretchesCrawls { get; init; } = true;

    /// <summary>Whether a start whose t has fallen before the rows were met is made again at once, from further out.</summary>
    public bool EscapesTraps { get; init; } = true;

    /// <summary>
    /// A cold start takes projected steps only if at most this fraction of the variables press on a bound. Those steps need some variables
    /// to stay free, and begin to fail when nine in ten do not.
    /// </summary>
    public double MostPressed { get; init; } = 0.85;

    /// <summary>The most projected steps on a quadratic objective. They find its active set in a few steps, or else they cycle.</summary>
    public int MostProjectedSteps { get; init; } = 7;

    /// <summary>With exact slaves they go on after that for as long as each cuts the least error so far to this fraction.</summary>
    public double SettlingRate { get; init; } = 0.1;

    /// <summary>
    /// An exact slave solves for its logarithm's price to the relative error <c>SlaveError·(the error that the step should leave)</c>.
    /// </summary>
    public double SlaveError { get; init; } = 0.03;

    /// <summary>
    /// H is updated, and not assembled again, if at most this fraction of the variables have met or left a bound. To update it for one
    /// costs about as much as to assemble it for ten.
    /// </summary>
    public double MostSwitched { get; init; } = 0.1;

    /// <summary>
    /// The most projected steps if variables must stay positive. A step changes those only by a bounded factor, so more are needed.
    /// </summary>
    public int MostProjectedStepsIfPositive { get; init; } = 40;

    /// <summary>
    /// Under α-fairness that factor is about <c>1 + 1/α</c>, which is slow for a large α. So the steps go on for this many more after each
    /// point that has its gap closed, or is the best feasible one so far.
    /// </summary>
    public int SteepPatience { get; init; } = 10;

    /// <summary>
    /// A projected step solves its master to the relative error <c>η·error</c>, with the forcing term <c>η = clamp(error, LeastForcing,
    /// MostForcing)</c>. With η = error, an inexact Newton method converges quadratically (Dembo, Eisenstat and Steihaug). The lower limit
    /// spares digits that the last step does not need.
    /// </summary>
    public double LeastForcing { get; init; } = 1e-4;

    /// <summary>The upper limit of that forcing term. A rougher master would guess the active rows wrongly in the first steps.</summary>
    public double MostForcing { get; init; } = 0.01;

    /// <summary>
    /// That error need not be below <c>FinestProjectedAccuracy·tolerance</c>, since the loads are then within the tolerance.
    /// </summary>
    public double FinestProjectedAccuracy { get; init; } = 0.2;

    /// <summary>
    /// The multiplicative rounds that look for a packing problem's analytic centre. Each costs a product with A, and after these the rows
    /// are overloaded little enough for Newton's method.
    /// </summary>
    public int PackingRounds { get; init; } = 6;

    /// <summary>
    /// From there the first t is <c>PackingBarrier·(the mean range of a variable's objective)</c>. At so large a t the central path is
    /// still near the analytic centre.
    /// </summary>
    public double PackingBarrier { get; init; } = 2;

    /// <summary>
    /// With row barriers, the first t is the mean range of a variable's objective. Where the master picks the active rows, it is this
    /// multiple of that, since the rows need no room.
    /// </summary>
    public double ActiveRowsBarrier { get; init; } = 0.2;

    /// <summary>Overstepping needs this many variables. Among fewer, those that block a step are not a negligible few.</summary>
    public int LeastToOverstep { get; init; } = 2000;

    /// <summary>
    /// A warm start has <c>t = WarmGapShare·gap/ν</c>, where ν is the number of pairs. The barriers then leave about as much room as
    /// the change calls for. With far less, the variables that must leave their bounds cut every step short.
    /// </summary>
    public double WarmGapShare { get; init; } = 0.5;

    /// <summary>
    /// It gives each row a slack of at least <c>clamp(error, LeastWarmSlack, MostWarmSlack)·|load|</c>, since the loads must move by about
    /// the relative error. The lower limit keeps the slack clear of rounding.
    /// </summary>
    public double LeastWarmSlack { get; init; } = 1e-6;

    /// <summary>The upper limit of that slack, and of a variable's. More would make the start no better than a cold one.</summary>
    public double MostWarmSlack { get; init; } = 0.1;

    /// <summary>
    /// t is not cut below <c>LastGapShare·(the allowed gap)/ν</c>. The barriers add ν·t to the gap, so a smaller t gains only rounding.
    /// </summary>
    public double LastGapShare { get; init; } = 0.03;

    /// <summary>
    /// If a point looks optimal and has not ended the solve, its proof needs a smaller t. That floor then gives way to <c>PolishCut·t</c>.
    /// </summary>
    public double PolishCut { get; init; } = 0.01;

    /// <summary>
    /// The feasibility phase multiplies that floor by this. It has no gap to close, and must go on until the rows are met.
    /// </summary>
    public double FeasibilityFloor { get; init; } = 1e-10;

    /// <summary>
    /// ν·t stays above <c>LeastShareOfDescent·(how far the Lagrangian could still fall in x)</c>. Newton's method can be slow on a strongly
    /// nonlinear objective, and a t that ran ahead of it would trap x at the boundary.
    /// </summary>
    public double LeastShareOfDescent { get; init; } = 1e-3;

    /// <summary>
    /// The primal regularisation falls with t, down to that of <c>RegularizationFloor·(the first t)</c>. Below that, flat variables' terms
    /// in H would be so large that they round the others away.
    /// </summary>
    public double RegularizationFloor { get; init; } = 1e-7;

    /// <summary>
    /// The same where a term binds its rows together. It is higher, since such a prox sees the prices only to their last place.
    /// </summary>
    public double JointRegularizationFloor { get; init; } = 1e-4;

    /// <summary>
    /// The predictor's master is solved to a relative error in each load of <c>PredictorError·(the point's error)</c>. The predictor only
    /// chooses the next t, so one digit is enough.
    /// </summary>
    public double PredictorError { get; init; } = 0.1;

    /// <summary>
    /// The same for the corrector. That step is taken and may cut the error by a factor of 1,000, so the master's must be as small.
    /// </summary>
    public double CorrectorError { get; init; } = 1e-3;

    /// <summary>
    /// That need not be below <c>FinestError·tolerance</c>, unless the point is already within the tolerance and is being polished.
    /// </summary>
    public double FinestError { get; init; } = 0.01;

    /// <summary>
    /// With row barriers, the point's error counts as at most this. An inexact master puts a row's slack off centre, which shortens later
    /// steps.
    /// </summary>
    public double MostErrorWithRowBarriers { get; init; } = 1e-4;

    /// <summary>
    /// Without H every digit costs products, so the predictor's error may be <c>IterativePredictorError·√(relative gap)</c>. That root is
    /// the size of the slacks that are still undecided.
    /// </summary>
    public double IterativePredictorError { get; init; } = 0.7;

    /// <summary>The same for the corrector, with the gap that it aims at.</summary>
    public double IterativeCorrectorError { get; init; } = 0.04;

    /// <summary>
    /// A step that aims within the tolerance may be the last, so its error is at most <c>LastIterativeError·tolerance</c>.
    /// </summary>
    public double LastIterativeError { get; init; } = 0.5;

    /// <summary>
    /// After a step of length α, one of Gondzio's correctors aims at the length <c>min(1, TrialGrowth·α + TrialGain)</c>. A modest aim
    /// leaves few products to correct.
    /// </summary>
    public double TrialGrowth { get; init; } = 1.5;

    /// <summary>The constant in that length, which lets a very short step grow too.</summary>
    public double TrialGain { get; init; } = 0.1;

    /// <summary>
    /// Another corrector follows if the step grew by at least this fraction of what was aimed at. Less does not repay a solve.
    /// </summary>
    public double WorthAnother { get; init; } = 0.1;

    /// <summary>A step this long gets no corrector, since little is left to gain.</summary>
    public double LongEnough { get; init; } = 0.9;

    /// <summary>
    /// Iterative refinement ends once the step's true error is within this multiple of what was asked of the master. Each round costs a
    /// solve, and the next step removes an error of that size anyway.
    /// </summary>
    public double RefinedEnough { get; init; } = 10;

    /// <summary>The most rounds of refinement. A factor that needs more is too poor for them to help.</summary>
    public int MostRefinements { get; init; } = 4;

    /// <summary>
    /// A refined step is found again if the relative error of a load is above <c>SpoiltStep·max(the point's error, tolerance)</c>.
    /// Loads are judged more strictly there than in the point's error, so a smaller multiple would refuse steps that do no harm.
    /// </summary>
    public double SpoiltStep { get; init; } = 1e3;

    /// <summary>The primal regularisation is then multiplied by this, for that step alone. Each try costs a factor.</summary>
    public double RetryGrowth { get; init; } = 1e3;

    /// <summary>The most such tries at one point. An error that outlasts them has another cause.</summary>
    public int MostRetries { get; init; } = 2;

    /// <summary>
    /// With ρ = 1/(the longest step inside the bounds), an overstep has the length <c>min(MostOverstep, 1 + OverstepGrowth·(ρ −
    /// BlockedRatio))/ρ</c>. So a step that is nearly whole anyway passes no bound.
    /// </summary>
    public double BlockedRatio { get; init; } = 1.2;

    /// <summary>The slope in that formula. The shorter the plain step, the likelier it is that a few outliers block it.</summary>
    public double OverstepGrowth { get; init; } = 2;

    /// <summary>The cap in that formula. A longer step would take more than a few variables past their bounds.</summary>
    public double MostOverstep { get; init; } = 2.5;

    /// <summary>
    /// A variable that would pass its bound keeps this fraction of its slack instead. The next step makes up for what that does to the
    /// rows.
    /// </summary>
    public double KeptOfSlack { get; init; } = 0.2;

    /// <summary>
    /// An attempt makes progress if its error or its violation falls below <c>ErrorGain·(its least value so far)</c>. It is close to 1, so
    /// that a slow gain is not a stall.
    /// </summary>
    public double ErrorGain { get; init; } = 0.9;

    /// <summary>
    /// It also does if t falls below <c>BarrierGain·(its least value so far)</c>. That is stricter, since t can creep down while the point
    /// is stuck.
    /// </summary>
    public double BarrierGain { get; init; } = 0.5;

    /// <summary>A violation below <c>TellingViolation·error</c> is not what holds the attempt back, so its fall is no progress.</summary>
    public double TellingViolation { get; init; } = 1e-3;

    /// <summary>Nor is the fall of a t or an error that is already below <c>VanishedBarrier·(the allowed gap)</c>.</summary>
    public double VanishedBarrier { get; init; } = 1e-9;

    /// <summary>
    /// A step shorter than this is short. Infeasible problems show themselves by short steps, so each prompts a search for a certificate.
    /// </summary>
    public double ShortStep { get; init; } = 0.1;

    /// <summary>An attempt that has a more robust one behind it ends after more than this many short steps in a row.</summary>
    public int MostShortSteps { get; init; } = 3;

    /// <summary>It also ends if t grows to this multiple of its least value, which shows that the steps are diverging.</summary>
    public int MostBarrierGrowth { get; init; } = 100;

    /// <summary>And it ends after this many points. One that is going to succeed takes about a dozen.</summary>
    public int MostHastyPoints { get; init; } = 60;

    /// <summary>
    /// A start is trapped if this many steps in a row are shorter than <see cref="TrappedStep"/> and raise t, while the bound is above the
    /// objective. The prices are then far too small, and can only creep up.
    /// </summary>
    public int MostTrappedSteps { get; init; } = 5;

    /// <summary>A step that is longer than this is making its way out of such a trap.</summary>
    public double TrappedStep { get; init; } = 0.5;

    /// <summary>
    /// Two whole steps are crawling if their gains in the objective are within this factor of each other. Newton steps that converge gain
    /// far less each time.
    /// </summary>
    public double SameGain { get; init; } = 2;

    /// <summary>
    /// After k crawling steps in a row, the next may be <c>StretchGrowthᵏ</c> times a whole step. So a flat direction of any length is
    /// crossed in a few.
    /// </summary>
    public double StretchGrowth { get; init; } = 8;
}
