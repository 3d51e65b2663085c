namespace Ipld.Models.Stages;

/// <summary>Some of a flow's traffic, as one group of a stage's problem.</summary>
/// <param name="Group">The flow's group in the model.</param>
/// <param name="Home">The installed path that this traffic is on, if churn counts and it has one.</param>
internal readonly record struct Part(int Group, int[]? Home);

/// <summary>
/// A flow's traffic in a stage that does not raise its rate: what is on each installed path, and the rest that it must or may carry.
/// Whatever is above the flow's least total may be dropped, from any of those pieces.
/// </summary>
internal sealed class Pieces
{
    /// <param name="group">The flow's group in the model.</param>
    /// <param name="installed">Its installed paths, if churn counts.</param>
    /// <param name="least">The least total that it is promised.</param>
    /// <param name="wanted">The total below which it counts as short.</param>
    public Pieces(int group, RatedPath[] installed, double least, double wanted)
    {
        double onPaths = installed.Sum(path => path.Rate), total = Math.Max(onPaths, wanted), rounding = Promises.MostOverload * total;
        Sizes = [.. installed.Select(path => (new Part(group, path.Rows), path.Rate))];
        if (total - onPaths > rounding)
            Sizes.Add((new(group, Home: null), total - onPaths));
        (Least, MostDropped) = (least, total - least > rounding ? total - least : 0);
    }

    public List<(Part Part, double Size)> Sizes { get; }

    public double Least { get; }

    public double MostDropped { get; }

    /// <summary>Whether several pieces share a limit on what is dropped, which then takes a row of its own.</summary>
    public bool NeedsRow => Sizes.Count > 1 && Least > 0 && MostDropped > 0;
}
