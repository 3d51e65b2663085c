namespace Ipld.Benchmarks.Support;

/// <summary>A sparse positive definite matrix, as its upper triangle in compressed columns.</summary>
internal sealed record UpperTriangle(string Name, int[] Starts, int[] Rows, double[] Values)
{
    public int Size => Starts.Length - 1;

    /// <summary>The Laplacian of a grid, plus a little on its diagonal.</summary>
    public static UpperTriangle Grid(int side, int dimensions)
    {
        int[] steps = [.. Enumerable.Range(0, dimensions).Select(axis => (int)Math.Pow(side, axis))];
        IEnumerable<(int, int, double)> Column(int j) =>
            steps.Where(step => j / step % side > 0).Select(step => (j - step, j, -1.0)).Append((j, j, (2 * dimensions) + 1));
        int size = side * steps[^1];
        return Of(string.Join(" × ", Enumerable.Repeat(side, dimensions)), size, Enumerable.Range(0, size).SelectMany(Column));
    }

    /// <summary><c>A·Aᵀ + I</c> for a program's constraints, which has the pattern of its dual Hessian before presolve.</summary>
    public static UpperTriangle Normal(string file)
    {
        QuadraticProgramData data = PublishedCase.Read(file);
        IEnumerable<(int, int, double)> products =
            from column in data.Constraints.GroupBy(entry => entry.Column)
            from upper in column
            from lower in column
            where upper.Row <= lower.Row
            select (upper.Row, lower.Row, upper.Value * lower.Value);
        int size = data.RowLower.Count;
        return Of(Path.GetFileName(file).Split('.')[0], size, products.Concat(Enumerable.Range(0, size).Select(j => (j, j, 1.0))));
    }

    public double[] Times(double[] x)
    {
        double[] product = new double[Size];
        for (int j = 0; j < Size; j++)
        {
            for (int k = Starts[j]; k < Starts[j + 1]; k++)
            {
                product[Rows[k]] += Values[k] * x[j];
                product[j] += Rows[k] == j ? 0 : Values[k] * x[Rows[k]];
            }
        }

        return product;
    }

    private static UpperTriangle Of(string name, int size, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        KeyValuePair<(int Column, int Row), double>[] sums =
        [
            .. entries.AggregateBy(entry => (entry.Column, entry.Row), 0.0, (sum, entry) => sum + entry.Value).OrderBy(sum => sum.Key),
        ];
        int[] starts = new int[size + 1];
        for (int k = 0; k < sums.Length; k++)
            starts[sums[k].Key.Column + 1] = k + 1;
        return new(name, starts, Array.ConvertAll(sums, sum => sum.Key.Row), Array.ConvertAll(sums, sum => sum.Value));
    }
}
