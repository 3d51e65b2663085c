using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Blocks.Schur;
using Ipld.Numerics;

namespace Ipld.Tests.Engine;

/// <summary>The assembled <c>H = A·B⁻¹·Aᵀ</c>, against products by A and solves with B, while the working rows change.</summary>
public class DualHessianTests
{
    private const int Blocks = 11, Rows = 90;

    [Theory]
    [InlineData(5, false)]
    [InlineData(9, true)]
    [InlineData(22, true)]
    public void BlocksOfOnePatternAddTheirTerms(int loaded, bool isByPanels) => Assert.All(Enumerable.Range(0, 4), seed =>
    {
        const int Size = 70, Forms = 40;
        Random random = new(seed);
        Problem problem = WithRows();
        for (int block = 0; block < Blocks; block++)
        {
            // A cycle of forms, whose normal equations have fill. Every third is an inequality.
            (int, int, double)[] forms =
            [
                .. from form in Enumerable.Range(0, Forms)
                   from variable in (int[])[form, (form + 1) % Forms, Forms + (form % (Size - Forms))]
                   select (form, variable, random.Between(0.5, 1.5)),
            ];
            double[] upper = [.. Enumerable.Range(0, Forms).Select(form => form % 3 == 0 ? 1.0 : 0)];
            Polytope set = new(Matrix.FromEntries(Forms, Size, forms), upper.Select(limit => -limit).ToArray(), upper, new Box(-1, 2));

            // Two runs of rows, which may overlap, and some stray entries. Some blocks have fewer loaded variables than others.
            int count = loaded - (block % 3), first = random.Next(Rows - count), second = random.Next(Rows - count);
            (int, int, double)[] loads =
            [
                .. from k in Enumerable.Range(0, count)
                   from row in new[] { first + k, second + k, random.Next(Rows) }.Take(k % 5 == 0 ? 3 : 2).Distinct()
                   select (row, 2 * k, random.Between(0.1, 1)),
            ];
            Coupling coupling = Coupling.FromMatrix(Matrix.FromEntries(Rows, Size, loads));
            problem.AddBlock(Size, new Linear(random.Vector(Size)), set, coupling);
        }

        Assert.Equal(isByPanels, Check(problem, random) is PanelAssembler);
    });

    /// <summary>The larger block has more pairs of entries than a <see cref="CliqueTrail"/> holds.</summary>
    [Theory]
    [InlineData(40)]
    [InlineData(1500)]
    public void ASeparableBlockAddsItsTerm(int size) => Assert.All(Enumerable.Range(0, 4), seed =>
    {
        Random random = new(seed);
        Problem problem = WithRows();
        (int, int, double)[] loads =
        [
            .. from j in Enumerable.Range(0, size)
               from row in Enumerable.Range(0, random.Next(12)).Select(_ => random.Next(Rows)).Distinct()
               select (row, j, random.Between(0.1, 1)),
        ];
        problem.AddBlock(size, new Linear(random.Vector(size)), new Box(-1, 2), Coupling.FromMatrix(Matrix.FromEntries(Rows, size, loads)));
        Assert.IsType<WoodburyAssembler>(Check(problem, random));
    });

    private static Problem WithRows()
    {
        Problem problem = new();
        problem.AddRows(Rows, Limits.AtMost(1));
        return problem;
    }

    /// <summary>Takes B where a few iterations leave it, and returns the assembler of the problem's only batch.</summary>
    private static IHessianAssembler Check(Problem problem, Random random)
    {
        using Solver solver = new(problem, new() { Threads = 1, MaxIterations = 2 });
        solver.Solve();
        List<(BlockBatch, Scratch)> visits = [];
        solver.Engine.Runner.RunLocally(new ListPass(visits));
        (BlockBatch batch, Scratch scratch) = Assert.Single(visits);

        using BufferPool pool = new();
        RowTerms terms = new(problem.State().RowGroups, Rows, pool);
        terms.Refresh();
        WorkingSet working = new(terms, pool);
        working.Clear();
        HessianShare share = new(working, new(0, Rows, Needs.Algebra(Backend.Managed).Dense, pool), columnCount: 0, pool);
        SparsePart assembled = new([share], problem.State().Ranks, pool);
        Buffer<double> ByRow() => pool.TakeCleared<double>(Rows);
        Buffer<double> prices = ByRow(), noLoads = ByRow(), vector = ByRow(), byRow = ByRow(), expected = ByRow(), product = ByRow();
        Buffer<double> inverse = pool.Take<double>(batch.Length), step = pool.Take<double>(batch.Length);
        random.Vector(batch.Length, 0.5, 2).CopyTo(inverse.Span);

        // The priced rows are the working ones. They start in order, stay, are joined by the rest, and are then mostly dropped.
        foreach (double pricedShare in (double[])[0.8, 0, 0, 1, 0, 0, 0.3, 0, 1])
        {
            for (int row = 0; row < Rows && pricedShare > 0; row++)
                prices[row] = random.NextDouble() < pricedShare ? 1 : 0;
            working.Update(prices, noLoads, noLoads);
            share.Begin();
            batch.Assembler.AddTo(share, inverse, scratch);
            share.End();
            assembled.Assemble(working.Size);
            random.Vector(working.Size).CopyTo(vector.Span);
            assembled.Multiply(vector.First(working.Size), product);

            working.Scatter(vector, byRow);
            batch.Coupling.MultiplyTransposed(byRow, step);
            batch.System.Solve(inverse, step, step);
            byRow.Clear();
            batch.Coupling.Multiply(step, byRow, scratch);
            working.Gather(byRow, expected);
            Vectors.Scale(expected, -1);
            Assert.True(Vectors.MaxAbs(expected.First(working.Size)) > 1e-4);
            Expect.Near(expected.First(working.Size), product.First(working.Size), 1e-10);
        }

        return batch.Assembler;
    }

    private readonly struct ListPass(List<(BlockBatch, Scratch)> visits) : IPass<Execution.Done>
    {
        public void Visit(BlockBatch batch, Worker worker, ref Execution.Done result) => visits.Add((batch, worker.Scratch));
    }
}
