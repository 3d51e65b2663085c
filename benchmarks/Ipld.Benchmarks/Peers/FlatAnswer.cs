namespace Ipld.Benchmarks.Peers;

/// <summary>Any solver's answer to a <see cref="FlatModel"/>, with the signs of the prices as <see cref="FlatChecker"/> has them.</summary>
internal sealed record FlatAnswer(JobTrial Trial, double[] X, double[] Prices)
{
    /// <param name="lists">What <c>flat_peers.py</c> writes of one solve: its figures, its point and its prices.</param>
    public static FlatAnswer From(double[][] lists)
    {
        if (lists is not [[double isSolved, double isLate, double seconds, double iterations], double[] x, double[] prices])
            throw new InvalidDataException("A peer's answer is cut short.");
        return new(new(isSolved == 1 ? null : isLate == 1 ? OwnProcess.OutOfTime : "gave up", seconds, (int)iterations), x, prices);
    }

    public JobTrial CheckedOn(FlatModel model) => Trial.Checked(() => new FlatChecker(model).Check(X, Prices));
}
