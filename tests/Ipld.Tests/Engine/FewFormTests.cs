using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Engine;

/// <summary>Blocks with a few inequalities and logarithms of their own, which are factored in product form.</summary>
public class FewFormTests
{
    [Theory]
    [InlineData(1, 40)]
    [InlineData(37, 17)]
    [InlineData(100, 130)]
    public void ASchedulerMeetsItsDualFunction(int jobs, int kinds)
    {
        Scheduler scheduler = new(jobs, kinds, supply: 0.5);
        Solution solution = scheduler.Build().Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Assert.True(scheduler.Check(solution).Passes(1e-7), $"{scheduler.Check(solution)}");
    }

    /// <summary>
    /// A linear objective ends at vertices, where Woodbury's identity fails. The same limits as coupling rows need no forms.
    /// </summary>
    [Fact]
    public void KnapsacksHaveTheSameOptimumAsPolytopesAndAsRows()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            Random random = Family.RandomFor(seed);
            (int blocks, int size, int forms, int rows) =
                (random.Next(1, 40), random.Next(17, 60), random.Next(1, 5), random.Pick(3, 30, 900));
            double unit = random.LogUniform(1e-6, 1e6);
            Problem own = new(), flat = new();
            double[] capacities = random.Vector(rows, 0.2 * unit * blocks / rows, 5 * unit * blocks / rows);
            own.AddRows(rows, Limits.AtMost(capacities));
            flat.AddRows(rows, Limits.AtMost(capacities));
            for (int block = 0; block < blocks; block++)
            {
                (int, int, double)[] loads =
                    [.. Enumerable.Range(0, 2 * size).Select(entry => (random.Next(rows), entry / 2, random.Uniform(0, 1)))];
                double[] weights = random.Vector(forms * size, 0, 1), limits = random.Vector(forms, unit, 4 * unit);
                Linear costs = new(random.Vector(size, -1, 0.2));
                Box box = new(0, random.Pick(unit, double.PositiveInfinity));
                Polytope knapsack = new(Matrix.FromRows(forms, size, weights), double.NegativeInfinity, limits, box);
                own.AddBlock(size, costs, knapsack, Coupling.FromMatrix(Matrix.FromEntries(rows, size, loads)));

                int first = flat.AddRows(forms, Limits.AtMost(limits)).Start.Value;
                (int, int, double)[] all = [.. loads, .. weights.Select((weight, entry) => (first + (entry / size), entry % size, weight))];
                flat.AddBlock(size, costs, box, Coupling.FromMatrix(Matrix.FromEntries(flat.Rows, size, all)));
            }

            (Solution asPolytopes, Solution asRows) = (own.Solve(), flat.Solve());
            Assert.Equal((seed, SolveStatus.Optimal, SolveStatus.Optimal), (seed, asPolytopes.Status, asRows.Status));
            Expect.Near(1, asPolytopes.Objective / asRows.Objective, 3e-7);
        }
    }

    /// <summary>Members of several sizes, each with an inequality, an equation and a logarithm, and with every separable term.</summary>
    [Fact]
    public void MembersStatedAsOneBlockHaveTheSameAnswersAndFollowUpdates()
    {
        const int Rows = 5, Members = 30;
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = Family.RandomFor(seed);
            int[] owners = [.. Enumerable.Range(0, Members).SelectMany(member => Enumerable.Repeat(member, random.Pick(4, 4, 4, 30)))];
            double[] speeds = random.Vector(owners.Length, 0.5, 2), costs = random.Vector(owners.Length, -1, 1);
            double[] weights = random.Vector(Members, 1, 3), limits = random.Vector(Members, 1, 2);
            List<Action> updates = [];
            Problem Build(int membersABlock)
            {
                Problem problem = new();
                problem.AddRows(Rows, Limits.AtMost(4));
                foreach (int[] own in Enumerable.Range(0, Members).Chunk(membersABlock))
                {
                    int[] at = [.. Enumerable.Range(0, owners.Length).Where(j => own.Contains(owners[j]))];
                    Matrix Of(int rows, Func<int, (int Row, double Value)[]> column) => Matrix.FromEntries(
                        rows, at.Length, at.SelectMany((j, place) => column(j).Select(entry => (entry.Row, place, entry.Value))));
                    Matrix forms = Of(2 * own.Length, j => [(2 * (owners[j] - own[0]), 1), ((2 * (owners[j] - own[0])) + 1, j % 2 - 0.5)]);
                    double[] lower = [.. own.SelectMany(_ => (double[])[double.NegativeInfinity, 0])];
                    Polytope set = new(forms, lower, (double[])[.. own.SelectMany(member => (double[])[limits[member], 0])], new Box(0, 1));
                    LogAffine log = new(Of(own.Length, j => [(owners[j] - own[0], speeds[j])]), offsets: 0, weights: 1);
                    Objective separable = new Linear(Array.ConvertAll(at, j => costs[j])) + new Quadratic(0.1, 1) + new Entropy(
                        0.1) + new AlphaFair(0.5, 0.1);
                    problem.AddBlock(at.Length, log + separable, set, Coupling.FromMatrix(Of(Rows, j => [(j % Rows, 1)])));
                    updates.Add(() => log.UpdateWeights(Array.ConvertAll(own, member => weights[member])));
                }

                return problem;
            }

            using Solver apart = new(Build(1)), together = new(Build(Members));
            Assert.Equal(Members, Build(Members).State().Blocks.Length);
            for (int round = 0; round < 2; round++, updates.ForEach(update => update()))
            {
                (Solution expected, Solution actual) = (apart.Resolve(), together.Resolve());
                Assert.Equal((seed, SolveStatus.Optimal), (seed, expected.Status));
                Expect.Near(expected.X.ToArray(), Expect.Optimal(expected.Objective, actual).X, 1e-3);
                Expect.Near(expected.PolytopePrices.ToArray(), actual.PolytopePrices, 1e-3);
            }
        }
    }
}
