namespace Ipld.Modeling;

/// <summary>
/// Every tuned number of the column method. They decide its speed, and never what it proves. The symbols are those of docs/columns.md: a
/// pair is a variable x with its multiplier z, and the steps steer each product x·z to ω·t. The values come from a search for the least
/// work on small backbones, and the <c>rules</c> study measures what each rule saves on held-out seeds.
/// </summary>
internal sealed record ColumnTuning
{
    public static ColumnTuning Default { get; } = new();

    /// <summary>
    /// The safeguard's settings. Every cheaper column enters, at its rate on the central path. A column leaves only when its rate is
    /// rounding. Nothing is damped or sampled, and no pair is moved after a step.
    /// </summary>
    public static ColumnTuning Textbook { get; } = new()
    {
        TakesBoldSteps = false,
        OverloadDamping = 0,
        UnderloadDamping = 0,
        EntryMargin = 0,
        EntryRate = 0.5,
        EntryCharge = 1,
        ExitRate = 1e-14,
        RecentringRate = 0.5,
        Tightness = 1e-4,
        SlowProducts = double.PositiveInfinity,
        PutsOffFactors = false,
        Oversampling = double.PositiveInfinity,
        LeastCentrality = 0,
    };

    /// <summary>Whether a solve tries bold steps before it takes textbook steps.</summary>
    public bool TakesBoldSteps { get; init; } = true;

    /// <summary>
    /// Bold steps are given up when this many in a row have set no record for the gap. While new columns arrive, the gap of a solve that
    /// is going well can stand still for several steps.
    /// </summary>
    public double Patience { get; init; } = 10;

    /// <summary>A record is a gap below <c>Gain·(the last record)</c>. It is close to 1, so that a slow gain is not a stall.</summary>
    public double Gain { get; init; } = 0.9;

    /// <summary>A gap above <c>MostSetback·record</c> means that the steps have diverged, and ends them at once.</summary>
    public double MostSetback { get; init; } = 1e6;

    /// <summary>A cold start cuts the rates until <c>load ≤ StartFill·capacity</c>, so that each row has room to move in.</summary>
    public double StartFill { get; init; } = 0.9;

    /// <summary>
    /// The prices of a cold start have <c>Σ y·capacity = StartWorth·Σ (cost + marginal utility)·rate</c>. At an optimum the full rows
    /// collect some of that sum, and the groups that get all they want keep the rest.
    /// </summary>
    public double StartWorth { get; init; } = 0.3;

    /// <summary>
    /// The rows' weights add up to <c>RowWeight·√(rows/groups)·Σ ω</c>, where the sum is over the groups. Many groups press on one row,
    /// so a row that weighed no more than a group would be pushed against its limit long before t is small.
    /// </summary>
    public double RowWeight { get; init; } = 2.5;

    /// <summary>
    /// The first step recentres every pair at <c>t = RecentringGap·gap/Σ ω</c>. On the central path the gap is <c>t·Σ ω</c>, and the
    /// start is not on it, so a part of the gap is left to explain that.
    /// </summary>
    public double RecentringGap { get; init; } = 0.7;

    /// <summary>
    /// Recentring gives a full row a slack of at most <c>RecentringSlack·ρ·capacity</c>, where <c>ρ = min(1, √(relative gap))</c> is
    /// about the relative distance to the optimum. More slack than that would undo a warm start.
    /// </summary>
    public double RecentringSlack { get; init; } = 0.15;

    /// <summary>
    /// It raises a column's rate to at most <c>RecentringRate·ρ·x̄</c>, where x̄ is the most that the column could carry.
    /// </summary>
    public double RecentringRate { get; init; } = 0.1;

    /// <summary>
    /// Where floors may overload a row, a unit of overload first costs <c>M = StartPenalty·Σ (cost + marginal utility)·rate/Σ rate</c>.
    /// M must exceed the optimal prices, but a much larger one makes the first steps short.
    /// </summary>
    public double StartPenalty { get; init; } = 8;

    /// <summary>
    /// M is too small if the penalised problem's gap is below <c>PenaltyTrigger·M·overload</c>, since solving that problem further could
    /// not remove the overload.
    /// </summary>
    public double PenaltyTrigger { get; init; } = 0.3;

    /// <summary>M is then multiplied by this. A small factor keeps the point near the new central path.</summary>
    public double PenaltyGrowth { get; init; } = 4;

    /// <summary>
    /// The point is then recentred if <c>t·Σ ω &lt; StaleBarrier·M·overload</c>, since it is too far from the new path to follow it.
    /// That is for linear utilities. Under fairness a starved group's price may rise without end, and each recentring would set it back.
    /// </summary>
    public double StaleBarrier { get; init; } = 0.005;

    /// <summary>
    /// A step is the longest whose overshoot is at most <c>Overshoot·max(gap, Σ x·z)</c>. The overshoot is the sum, over the variables
    /// that pass 0, of how far each passes it times what that may cost. Among millions of pairs, a ratio test would let one stop them all.
    /// </summary>
    public double Overshoot { get; init; } = 0.1;

    /// <summary>The same for the predictor. It is stricter, since the predictor's length decides how far t is cut.</summary>
    public double PredictorOvershoot { get; init; } = 0.02;

    /// <summary>
    /// A row whose equation is off by e counts <c>OverloadDamping·e</c> more slack in the Newton system if its load is too high. As in
    /// Levenberg and Marquardt's method, that keeps the price of a row with almost no slack from jumping, and vanishes with e.
    /// </summary>
    public double OverloadDamping { get; init; } = 0.01;

    /// <summary>The same if its load is too low. It is larger, since a price that falls too far turns negative.</summary>
    public double UnderloadDamping { get; init; } = 0.1;

    /// <summary>
    /// In the overshoot, a unit of a row's slack below 0 costs <c>RowSlackCost·y</c>. That is less than its price, since the next step
    /// repairs most of an overload.
    /// </summary>
    public double RowSlackCost { get; init; } = 0.15;

    /// <summary>
    /// A unit of a row's price below 0 costs <c>RowPriceCost·capacity</c>. That is more than the bound loses directly, since a price that
    /// is too low also draws load onto the row.
    /// </summary>
    public double RowPriceCost { get; init; } = 2;

    /// <summary>
    /// The predictor's master stops when the root mean square of <c>y·(error in the load)/ω</c> is at most <c>PredictorError·t</c>. An
    /// error of t is as large as the slack itself, and the predictor only has to say how far t can fall.
    /// </summary>
    public double PredictorError { get; init; } = 0.7;

    /// <summary>The same for the corrector, with the t that it aims at. This step is taken, so it must leave most of each slack.</summary>
    public double CorrectorError { get; init; } = 0.3;

    /// <summary>A step aims at no less than <c>LeastCut·t</c>. The corrector could not follow a deeper cut.</summary>
    public double LeastCut { get; init; } = 0.004;

    /// <summary>
    /// A step aims at no more than <c>(1 − Trust·α)·t</c>, where α is the last step's length. A few pairs often stop the predictor and
    /// not the corrected step, so the last step is the better forecast.
    /// </summary>
    public double Trust { get; init; } = 0.7;

    /// <summary>
    /// The corrector's term Δx·Δz is that of a step of length <c>min(1, α + Stretch)</c>, where α is the predictor's. As in Gondzio's
    /// correctors, correcting for a longer step than can be taken makes a longer one possible.
    /// </summary>
    public double Stretch { get; init; } = 0.3;

    /// <summary>A corrected step that is shorter than this is corrected once more. That costs one solve, and no new factor.</summary>
    public double LongEnough { get; init; } = 0.7;

    /// <summary>
    /// After a step, a pair with <c>x·z &lt; LeastCentrality·ω·t</c> is moved back to that product. This is the wide neighbourhood of the
    /// central path, kept by moving the few pairs that leave it instead of by shortening the step.
    /// </summary>
    public double LeastCentrality { get; init; } = 0.25;

    /// <summary>
    /// If both members of such a pair fell, the one that fell less keeps at least <c>Kept·(its old value)</c>. The other is then the
    /// product divided by it, so it must not be near 0.
    /// </summary>
    public double Kept { get; init; } = 0.05;

    /// <summary>
    /// A column enters if <c>saving·(the group's largest rate) &gt; EntryMargin·ω·t</c>, where the saving is how far its price is below
    /// the cheapest active column's. The barrier makes prices uncertain by about ω·t/rate, so a smaller saving is noise.
    /// </summary>
    public double EntryMargin { get; init; } = 6;

    /// <summary>
    /// It enters with at most <c>EntryRate·x̄</c>. A Newton step can only multiply a rate by a few, so a tiny start would need many steps.
    /// </summary>
    public double EntryRate { get; init; } = 0.15;

    /// <summary>
    /// Its first rate is also at most <c>EntryCharge·ω·t/(what the rows charge it for a unit)</c>. That rate shifts the loads, and a
    /// short step leaves the shift in the gap.
    /// </summary>
    public double EntryCharge { get; init; } = 1e3;

    /// <summary>
    /// A column whose rate is falling may leave once <c>x &lt; ExitRate·x̄</c>. Its group's largest column takes that rate, which shifts
    /// the loads only a little. Inactive columns cost nothing in the Newton system.
    /// </summary>
    public double ExitRate { get; init; } = 0.07;

    /// <summary>
    /// It must also have <c>excess·x̄ &gt; ExitLoss·ω·t</c>, where the excess is how far its price is above the cheapest. This is above
    /// <see cref="EntryMargin"/>, so that a column does not enter and leave by turns.
    /// </summary>
    public double ExitLoss { get; init; } = 10;

    /// <summary>
    /// And it must have <c>excess &gt; ExitExcess·(what the rows charge the group's largest column)</c>. Prices still change by a few
    /// percent a step, so a column that is nearer than that would soon be needed again.
    /// </summary>
    public double ExitExcess { get; init; } = 0.03;

    /// <summary>
    /// A row is in the preconditioner's factor if <c>H[r, r] &gt; Tightness·Θ[r]</c>, where Θ is the row's own term. For the other
    /// rows the diagonal is a good preconditioner already.
    /// </summary>
    public double Tightness { get; init; } = 0.4;

    /// <summary>
    /// Once an iteration with a factor has taken more products with H than this, the factor is widened for the rest of the run. A good
    /// preconditioner needs under ten for each of an iteration's two solves.
    /// </summary>
    public double SlowProducts { get; init; } = 20;

    /// <summary>
    /// A widened factor has the rows with <c>H[r, r] &gt; Widening·Tightness·Θ[r]</c>. Long paths share runs of rows, so rows that are
    /// each a little tight add up to a direction that the diagonal misses.
    /// </summary>
    public double Widening { get; init; } = 0.1;

    /// <summary>It is widened only while that multiplies its rows by at most this. A dense factor's cost grows by the cube.</summary>
    public double MostWidening { get; init; } = 1.5;

    /// <summary>
    /// Whether a factor that would be dear is put off until one iteration's conjugate gradients, with the diagonal alone, have cost as
    /// much.
    /// </summary>
    public bool PutsOffFactors { get; init; } = true;

    /// <summary>
    /// The factor is assembled from about <c>Oversampling·(tight rows)</c> columns, drawn by their leverages. A sum of terms is
    /// approximated well by a sample of a few times n·log(n) of them, where n is its order.
    /// </summary>
    public double Oversampling { get; init; } = 12;

    /// <summary>Whether a cold solve begins with sweeps, where columns are to be found and a factor would be dear.</summary>
    public bool StartsWithSweeps { get; init; } = true;

    /// <summary>The number of sweeps in a step. The review after each step finds the gap, and costs as much as several sweeps.</summary>
    public double Sweeps { get; init; } = 6;

    /// <summary>The pricer is asked once in this many sweeps. It costs about as much as they do together.</summary>
    public double SweepsAPricing { get; init; } = 3;

    /// <summary>Sweeps end when more than this many steps in a row have set no record for the gap.</summary>
    public double SweepPatience { get; init; } = 2;

    /// <summary>
    /// A record is a gap below <c>SweepGain·(the last record)</c>. A bold step does about as well, in the time of the steps that it waits.
    /// </summary>
    public double SweepGain { get; init; } = 0.6;

    /// <summary>
    /// In a sweep, a row's price rises by <c>Stiffness·y/capacity</c> for each unit of load. It is in proportion to the multiplier y, so
    /// that it has no units. A stiffer row holds its limit sooner, and lets each group move less.
    /// </summary>
    public double Stiffness { get; init; } = 1.5;

    /// <summary>
    /// There <c>y·capacity</c> counts as at least <c>LeastStiffness·(its mean over the rows)</c>, so that a row that was free can become
    /// dear.
    /// </summary>
    public double LeastStiffness { get; init; } = 0.01;

    /// <summary>A price in a sweep is at least <c>PriceFloor·y</c>. A price of 0 would draw every column that can use the row.</summary>
    public double PriceFloor { get; init; } = 0.5;

    /// <summary>
    /// After a sweep, y moves this part of the way to the price. The groups have not finished answering it, so a full step swings.
    /// </summary>
    public double MultiplierStep { get; init; } = 0.75;

    /// <summary>Whether a solve begins with steps along detours, where the curve is smooth and every total is fixed.</summary>
    public bool TakesDetourSteps { get; init; } = true;

    /// <summary>They end when more than this many in a row have set no record for the gap.</summary>
    public double DetourPatience { get; init; } = 10;

    /// <summary>A record is a gap below <c>DetourGain·(the last record)</c>.</summary>
    public double DetourGain { get; init; } = 0.7;

    /// <summary>
    /// A step ends once the gap among the known columns is below <c>DetourCut·gap·gap/(the gap before)</c>. This is Eisenstat and
    /// Walker's forcing term: while the gap falls slowly it comes from missing columns, and more accuracy would be wasted.
    /// </summary>
    public double DetourCut { get; init; } = 0.12;

    /// <summary>It also ends after this many sweeps.</summary>
    public double MostDetourSweeps { get; init; } = 30;

    /// <summary>A Newton step follows each run of this many sweeps. They find the rates that are 0, which it cannot.</summary>
    public double SweepsANewtonStep { get; init; } = 3;

    /// <summary>The most products of its conjugate gradients. After more, the detours that have room would be others.</summary>
    public double DetourProducts { get; init; } = 60;

    /// <summary>They stop once the residual's energy is below <c>DetourResidual·(its first value)</c>.</summary>
    public double DetourResidual { get; init; } = 1e-4;

    /// <summary>
    /// Its diagonal gains <c>(|slope| + DetourDamping·(the mean |slope|))/room</c>. The second part holds back a detour that has little
    /// room and happens to be level, whose step would otherwise be cut off.
    /// </summary>
    public double DetourDamping { get; init; } = 2;

    /// <summary>
    /// New columns are not wanted while all that they could save is below the gap left among the known ones, and below
    /// <c>NegligibleGap·(the last gap)</c>. Near the optimum nearly every group has a column that is cheaper by a trifle.
    /// </summary>
    public double NegligibleGap { get; init; } = 0.1;

    /// <summary>
    /// A Newton step takes the <c>DetoursARow·rows</c> detours that have the most room. No more than one a row can be independent, so the
    /// others' slopes vanish with theirs.
    /// </summary>
    public double DetoursARow { get; init; } = 1.5;

    /// <summary>
    /// Below this relative gap every step has a Newton step. Sweeps hardly reduce an error that is spread over many rows, and the gap among
    /// the known columns hardly shows it.
    /// </summary>
    public double GapForNewtonSteps { get; init; } = 1e-3;

    /// <summary>A sweep goes this multiple of each Newton step. Going too far spreads a change faster, and takes more rates to 0.</summary>
    public double Relaxation { get; init; } = 1.5;

    /// <summary>
    /// Under a smooth curve, a unit of overload first costs <c>CurvePenalty·(the largest price)</c>. A queue's price grows with the inverse
    /// square of its room, so the first prices may be far too low.
    /// </summary>
    public double CurvePenalty { get; init; } = 1e4;

    /// <summary>
    /// The settings for a warm start whose prices are nearly right and whose rates are not. So the rows stay nearer their limits, weigh
    /// more and are damped less; and the columns start further from 0, and leave later. They do not pay where overloads have a penalty.
    /// </summary>
    public ColumnTuning ForWarmStarts() => this with
    {
        RecentringSlack = RecentringSlack / 3,
        RowWeight = 2.4 * RowWeight,
        OverloadDamping = OverloadDamping / 10,
        RecentringRate = 7 * RecentringRate,
        ExitRate = 0.3 * ExitRate,
    };
}
