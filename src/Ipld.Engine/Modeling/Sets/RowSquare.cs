using static System.FormattableString;

namespace Ipld.Modeling;

/// <summary>All that one variable adds to a row that has its square: <c>Slope·x + Weight·(x − Centre)² + Least</c>.</summary>
internal readonly record struct RowSquare(double Slope, double Weight, double Centre, double Least)
{
    /// <summary>Checks and merges some squares, and gives each the matrix's entry in its place. Those of weight 0 are left out.</summary>
    public static Dictionary<(int Row, int Column), RowSquare> Merge(
        Matrix matrix, IEnumerable<(int Row, int Column, double Weight, double Centre)> squares)
    {
        Dictionary<(int, int), RowSquare> merged = [];
        foreach ((int row, int column, double weight, double centre) in squares)
        {
            if ((uint)row >= matrix.Rows || (uint)column >= matrix.Columns)
                throw new ArgumentException($"The square at ({row}, {column}) is outside the matrix.", nameof(squares));
            if (!(weight >= 0 && double.IsFinite(weight) && double.IsFinite(centre)))
            {
                string numbers = Invariant($"The square at ({row}, {column}) has the weight {weight} and the centre {centre}.");
                throw new ArgumentException($"{numbers} Both must be finite, and the weight not negative.", nameof(squares));
            }

            if (weight > 0)
                merged[(row, column)] =
                    merged.GetValueOrDefault((row, column), new(matrix.Sparse[row, column], 0, centre, 0)).Plus(weight, centre);
        }

        return merged;
    }

    private RowSquare Plus(double weight, double centre)
    {
        double share = weight / (Weight + weight), apart = centre - Centre;
        return new(Slope, Weight + weight, Centre + (share * apart), Least + (share * Weight * apart * apart));
    }
}
