// A depot plans its vehicles' charging again at every quarter hour, as they come and go. One solver serves throughout, under a deadline.
// The argument is the number of ticks, by default a day's. They are simulated without waiting.
using System.Globalization;
using Ipld;
using Ipld.Samples.Fleet;

const double SitePower = 1500;
TimeSpan deadline = TimeSpan.FromMilliseconds(50);
int ticks = args is [string count] ? int.Parse(count, CultureInfo.InvariantCulture) : Day.Slots;
Random random = new(1);

Problem problem = new();
problem.AddRows(Day.Slots, Limits.AtMost(SitePower));
List<Session> sessions = [.. Enumerable.Range(0, 300).Select(_ => new Session(problem, Vehicle.Draw(random), now: 0))];

// Set-up and compilation are paid for here, before the first deadline.
using Solver solver = new(problem, new() { Threads = 1 });
solver.WarmUp();

for (int now = 0; now < ticks; now++)
{
    foreach (Session session in sessions.Where(session => session.IsOver))
        problem.RemoveMember(session.Member);
    int left = sessions.RemoveAll(session => session.IsOver), came = random.Next(28);
    for (int arrival = 0; arrival < came; arrival++)
        sessions.Add(new(problem, Vehicle.Draw(random), now));

    // Any plan that keeps the limits will do. Without one the last plan stands, and the new vehicles wait a tick.
    Solution solution = solver.Resolve(deadline);
    bool isSafe = solution is { HasPoint: true, Violation: <= 1e-6 };
    if (isSafe)
        sessions.ForEach(session => session.Adopt(solution));

    double power = sessions.Sum(session => session.Charge());
    Console.WriteLine(
        $"Tick {now}: {came} came, {left} left, {sessions.Count} draw {power:F0} of {SitePower} kW. {solution.Status} in " +
        $"{solution.Iterations} iterations and {solution.Times.Total.TotalMilliseconds:F1} ms{(isSafe ? "" : ", not adopted")}");
}
