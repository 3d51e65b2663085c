using System.Text.Json.Nodes;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;
using OxyPlot;

namespace Ipld.Cli.Jobs;

/// <summary>Spectrum management, in one or more rounds.</summary>
internal sealed class DslJob(DslModel model, int maxRounds, double symbolRate) : Job
{
    // The powers on all tones. Only rank 0 has them.
    private double[] _powers = [];

    public override (int Variables, int Rows) Size => (Problem.Variables, Problem.Rows);

    private Problem Problem => model.Problem;

    public override Outcome Solve(SolveRequest request)
    {
        List<SolveTimes> rounds = [];
        int iterations = 0;
        void Count(Solution round)
        {
            rounds.Add(round.Times);
            iterations += round.Iterations;
            _powers = Problem.Ranks.Collect(round.X);
            if (maxRounds > 1 && _powers is not [])
                request.Log.Say($"round {rounds.Count}: {symbolRate * model.WeightedBits(_powers) / 1e6:F4} Mbit/s, weighted");
        }

        Outcome outcome = request.Solve(Problem, sense: 1, (solver, left) =>
            model.Iterate(solver, maxRounds, onRound: Count, timeLimit: left, cancellationToken: request.Cancellation));
        double[] rates = _powers is [] ? [] : model.BitRates(_powers, symbolRate);
        string megabits = string.Join(' ', rates.Select(rate => $"{rate / 1e6:F3}"));
        return outcome with
        {
            Iterations = iterations,
            Times = rounds,
            Details =
            [
                new("rounds", rounds.Count, "rounds", $"{rounds.Count}"),
                new("bitRates", new JsonArray([.. rates.Select(Outcome.Number)]), "Mbit/s", megabits),
            ],
        };
    }

    public override void Illustrate(Page page, Outcome outcome)
    {
        PlotModel spectra = ChartByUser("power", (tone, user) => _powers[(tone * model.Data.Users) + user]);
        page.AddChart("Spectra", "Each user's power on each tone.", spectra, wide: true);
        PlotModel loading = ChartByUser("bits", (tone, user) => model.Bits(_powers, tone, user));
        page.AddChart("Bit loading", "The bits that a symbol carries.", loading, wide: true);

        Solution solution = outcome.Solution!;
        string[] Cells(double rate, int user)
        {
            double[] numbers = [rate, solution.Loads[user], model.Data.Budgets[user], solution.Prices[user]];
            return [$"{user}", .. numbers.Select(Figures.Short)];
        }

        TextTable users = new(
            "Users",
            "A price is what one more unit of budget would take off the objective.",
            ["User", "Bit rate (bit/s)", "Power", "Budget", "Price"],
            [.. model.BitRates(_powers, symbolRate).Select(Cells)]);
        page.AddTable(users, wide: true);
    }

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        Solution solution = outcome.Solution!;
        int users = model.Data.Users;
        if (name == "spectra.csv")
        {
            table.Row(["tone", "user", "power", "bits"]);
            for (int j = 0; j < _powers.Length; j++)
                table.Row([$"{j / users}", $"{j % users}"], _powers[j], model.Bits(_powers, j / users, j % users));
            return;
        }

        table.Row(["user", "power", "budget", "price", "bitRate"]);
        foreach ((int user, double rate) in model.BitRates(_powers, symbolRate).Index())
            table.Row([$"{user}"], solution.Loads[user], model.Data.Budgets[user], solution.Prices[user], rate);
    }

    /// <summary>A line for each user, of a quantity that is given by tone and user.</summary>
    private PlotModel ChartByUser(string quantity, Func<int, int, double> value)
    {
        IEnumerable<(double, double)> Points(int user) =>
            Enumerable.Range(0, model.Data.Tones).Select(tone => ((double)tone, value(tone, user)));
        IEnumerable<int> users = Enumerable.Range(0, model.Data.Users);
        return Charts.Lines("tone", quantity, logarithmic: false, users.Select(user => ($"user {user}", Points(user))));
    }
}
