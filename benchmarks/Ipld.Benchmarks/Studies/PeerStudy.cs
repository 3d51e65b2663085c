using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies;

/// <summary>
/// The paper's Table 1, with its sizes, and beyond it. A peer that runs out of time twice is tried on no larger instance but the one
/// of its target.
/// </summary>
internal static class PeerStudy
{
    public static void Run(Bench bench)
    {
        List<(string Solver, double Variables, double Seconds)> points = [];
        Dictionary<string, int> timeouts = Trial.Solvers.ToDictionary(solver => solver, _ => 0);
        bool IsTried(string solver, NumReference instance) =>
            (solver is "Ipld" or Trial.ReadyIpld || bench.Peers is [] || bench.Peers.Contains(solver))
            && (timeouts[solver] < 2 || IsTarget(solver, instance));
        bench.Table("Instance", "Variables", "Solver", "Seconds", "Against Ipld", "Iterations", "Violation", "Utility", "Peak (MB)");
        foreach (NumReference instance in Instances(bench).Where(instance => bench.Wants(instance.Name)))
        {
            double own = 0;
            foreach (string solver in Trial.Solvers.Where(solver => IsTried(solver, instance)))
            {
                Trial trial = Trial.RunApart(solver, instance, bench);
                own = solver == "Ipld" ? trial.Seconds : own;
                timeouts[solver] += trial.Failure is null ? 0 : 1;
                bool mustSucceed = solver is "Ipld" or Trial.ReadyIpld || (bench.IsQuick && trial.Failure != Trial.NotInstalled);
                if (trial.Failure is not null && mustSucceed)
                    throw new InvalidOperationException($"{solver} on {instance.Name}: {trial.Failure}");

                string[] head = [instance.Name, $"{instance.Variables:N0}", solver];
                if (trial.Failure is { } failure)
                {
                    // Chambolle-Pock's first steps may run out of time where tuned ones would not, so that bounds nothing.
                    string ratio = (solver, failure) is ("Ipopt", OwnProcess.OutOfTime) ? $"over {bench.Cap / own:F0}×" : "";
                    bench.Row([.. head, failure, ratio, "", "", "", ""]);
                    continue;
                }

                bench.Row([
                    .. head, $"{trial.Seconds:G3}", $"{trial.Seconds / own:F1}×", $"{trial.Iterations}",
                    $"{trial.Violation:0e0}", $"{trial.Utility:G10}", $"{trial.PeakBytes / 1e6:F0}"]);
                points.Add((solver, instance.Variables, trial.Seconds));
            }
        }

        var lines = points.GroupBy(point => point.Solver, point => (point.Variables, point.Seconds));
        Plot.Save("scaling", "variables", "seconds", logarithmicY: true, lines);
    }

    private static bool IsTarget(string solver, NumReference instance) =>
        (solver, instance.Name) is ("Ipopt", "pgp-500") or (Trial.PlainPeer, "pgp-paper");

    private static IEnumerable<NumReference> Instances(Bench bench)
    {
        if (bench.IsQuick)
            return [bench.Instance("routers-134")];

        (int Nodes, int Sources)[] sizes =
            [(134, 134), (172, 172), (196, 196), (231, 231), (269, 269), (355, 355), (500, 500), (658, 658), (2390, 500), (2390, 1000)];
        NumReference Sized(string file, string stem, int nodes, int sources) =>
            NumReference.All.FirstOrDefault(known => known.GraphFile == file && known.Variables == sources * (nodes - 1))
            ?? new(sources == nodes ? $"{stem}-{nodes}" : $"{stem}-{nodes}x{sources}", file, nodes, sources, sources * (nodes - 1));
        NumReference Published((int Nodes, int Sources) size) => size.Nodes < 500
            ? Sized(NumReference.Routers, "routers", size.Nodes, size.Sources)
            : Sized(NumReference.Pgp, "pgp", size.Nodes, size.Sources);
        if (bench.OwnGraph is not { } path)
            return [.. sizes.Select(Published), NumReference.Named("routers-all"), NumReference.Named("pgp-all")];

        int all = Graph.Read(path).Nodes.Count;
        return sizes.Where(size => size.Nodes < all).Append((Nodes: all, Sources: all))
            .Select(size => Sized(Path.GetFullPath(path), Path.GetFileNameWithoutExtension(path), size.Nodes, size.Sources));
    }
}
