namespace Ipld.Tests.Support;

/// <summary>Seeded random data.</summary>
internal static class Draws
{
    public static double Between(this Random random, double low, double high) => low + ((high - low) * random.NextDouble());

    public static double[] Vector(this Random random, int length, double low = -1, double high = 1) =>
        [.. Enumerable.Range(0, length).Select(_ => random.Between(low, high))];

    public static double[][] Rows(this Random random, int rows, int columns, double low = -1, double high = 1) =>
        [.. Enumerable.Range(0, rows).Select(_ => random.Vector(columns, low, high))];

    public static Matrix AsMatrix(this double[][] rows) => Matrix.FromRows(rows.Length, rows[0].Length, [.. rows.SelectMany(row => row)]);

    public static double Dot(this IEnumerable<double> left, IEnumerable<double> right) => left.Zip(right, (a, b) => a * b).Sum();

    public static double[] Times(this double[][] rows, double[] x) => [.. rows.Select(row => row.Dot(x))];

    public static double[][] Transposed(this double[][] rows) =>
        [.. Enumerable.Range(0, rows[0].Length).Select(j => rows.Select(row => row[j]).ToArray())];

    public static NumModel Network(int nodes, ulong seed = 1) => new(Graph.ScaleFree(nodes, seed), NumData.Random(nodes, seed));

    /// <summary>The independent checker of the same <see cref="Network"/>.</summary>
    public static NumChecker Checker(int nodes, ulong seed = 1) => new(Graph.ScaleFree(nodes, seed), NumData.Random(nodes, seed), nodes);
}
