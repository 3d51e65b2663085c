namespace Ipld.Tests.Support;

/// <summary>A sparse linear program in blocks, built around a point and duals that meet the optimality conditions.</summary>
internal sealed class BlockProgram
{
    private readonly Random _random;
    private readonly List<(int Row, int Column, double Value)> _entries = [];

    /// <param name="seed">Seeds the draws.</param>
    /// <param name="blocks">How many blocks there are.</param>
    /// <param name="size">The variables of each, and twice its equations.</param>
    /// <param name="linkingRows">The inequalities across all blocks.</param>
    /// <param name="linkingColumns">The variables that are in every block.</param>
    public BlockProgram(int seed, int blocks, int size, int linkingRows = 0, int linkingColumns = 0)
    {
        _random = new(seed);
        int own = blocks * size, equations = own / 2, variables = own + linkingColumns, rows = equations + linkingRows;
        for (int row = 0; row < equations; row++)
        {
            // Each equation shares a variable with the next, so that its block is connected.
            int first = 2 * row / size * size;
            foreach (int column in (int[])[2 * row, (2 * row) + 1, first + (((2 * row) + 2) % size), first + _random.Next(size)])
                Add(row, column);
            if (linkingColumns > 0)
                Add(row, own + _random.Next(linkingColumns));
        }

        for (int column = 0; column < own && linkingRows > 0; column += 2)
            Add(equations + _random.Next(linkingRows), column);

        double[] x = [.. Enumerable.Range(0, variables).Select(_ => _random.Next(3) == 0 ? 0 : _random.Between(0.5, 2))];
        double[] duals = [.. Enumerable.Range(0, rows).Select(row => _random.Between(-1, row < equations ? 1 : 0))];
        double[] costs = Array.ConvertAll(x, value => value == 0 ? _random.Between(0.1, 1) : 0), loads = new double[rows];
        foreach ((int row, int column, double value) in _entries)
        {
            loads[row] += value * x[column];
            costs[column] += value * duals[row];
        }

        Optimum = costs.Dot(x);
        Blocks = [.. Enumerable.Range(0, equations).Chunk(size / 2)];
        Data = new()
        {
            Costs = costs,
            Lower = new double[variables],
            Upper = Array.ConvertAll(x, _ => 10.0),
            Constraints = _entries,
            RowLower = [.. loads.Select((load, row) => row < equations ? load : double.NegativeInfinity)],
            RowUpper = loads,
        };
    }

    public QuadraticProgramData Data { get; }

    public double Optimum { get; }

    /// <summary>The rows of each block.</summary>
    public int[][] Blocks { get; }

    private void Add(int row, int column) => _entries.Add((row, column, _random.Between(0.5, 2) * ((2 * _random.Next(2)) - 1)));
}
