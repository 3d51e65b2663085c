namespace Ipld.Models.MultiPath;

/// <summary>A routing model's flows, and the paths that they may take, for the problems that are built on it.</summary>
/// <param name="Model">The model.</param>
/// <param name="Graph">Its arcs.</param>
/// <param name="Hierarchy">Their hierarchy, if one pays.</param>
/// <param name="Groups">This rank's flows.</param>
/// <param name="Limits">The present demands and capacities.</param>
/// <param name="Candidates">The source of the given paths.</param>
/// <param name="Unit">The model's unit of rate.</param>
internal sealed record PathSpace(
    RoutingModel Model, ArcGraph Graph, Hierarchy? Hierarchy, FlowGroups Groups, FlowLimits Limits, CandidatePaths Candidates, double Unit)
{
    /// <summary>Each group's given paths, if the model was asked to keep them.</summary>
    public List<int[][]> Given { get; } = [];

    public int Rows => Model.Links.Count;

    public Ranks Ranks => Model.Problem.Ranks;

    public Flow FlowOf(int group) => Model.Flows[Groups[group].Flow];

    /// <summary>Whether a group's paths are generated.</summary>
    public bool TakesAny(int group) => Model.Problem.Pricer is not null && !Groups[group].HasPath;

    public PathSearch NewSearch(double[] weights)
    {
        PathSearch search = new(Graph, Hierarchy);
        search.Weigh(weights);
        return search;
    }
}
