namespace Ipld.Models.Graphs;

/// <summary>Tarjan's search for the sets of nodes that all reach one another.</summary>
internal static class StrongComponents
{
    /// <summary>The number of each node's component. No link leads to a component with a higher number.</summary>
    public static int[] Of(Adjacency adjacency)
    {
        // A node's rank is its place in the order of the visits, from 1. Its low is the least rank of an open node that it reaches.
        int[] components = new int[adjacency.Nodes], ranks = new int[adjacency.Nodes], lows = new int[adjacency.Nodes];
        Array.Fill(components, -1);
        Stack<int> open = [];
        Stack<(int Node, int Step)> trail = [];
        for (int root = 0, visits = 0, count = 0; root < adjacency.Nodes; root++)
        {
            if (ranks[root] == 0)
                trail.Push((root, 0));
            while (trail.TryPop(out (int Node, int Step) place))
            {
                (int node, int step) = place;
                if (ranks[node] == 0)
                {
                    ranks[node] = lows[node] = ++visits;
                    open.Push(node);
                }

                ReadOnlySpan<(int Node, int Link)> steps = adjacency.From(node);
                for (; step < steps.Length && ranks[steps[step].Node] > 0; step++)
                {
                    if (components[steps[step].Node] < 0)
                        lows[node] = Math.Min(lows[node], lows[steps[step].Node]);
                }

                if (step < steps.Length)
                {
                    trail.Push((node, step));
                    trail.Push((steps[step].Node, 0));
                }
                else if (lows[node] == ranks[node])
                {
                    while (components[node] < 0)
                        components[open.Pop()] = count;
                    count++;
                }
            }
        }

        return components;
    }
}
