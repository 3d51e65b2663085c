namespace Ipld.Blocks.Master;

/// <summary>A way to solve the <see cref="MasterProblem"/>.</summary>
internal interface IMaster
{
    /// <summary>
    /// Improves <paramref name="prices"/> until they meet the problem's tolerances, or it runs out of steps.
    /// They stay in the domain of φ*.
    /// </summary>
    /// <param name="prices">The first guess, and the result.</param>
    /// <param name="loads">The modelled loads at those prices, before and after.</param>
    void Solve(Buffer<double> prices, Buffer<double> loads);
}
