// Solves on the back end named, checks the answer against the managed one, and lists the libraries that the process has loaded.
using Ipld;
using Ipld.Models;

using MpiRanks? ranks = args.Contains("--mpi") ? MpiRanks.Join() : null;
try
{
    // This reads through a null reference, which must still throw now that MPI may have loaded.
    Console.WriteLine(args.FirstOrDefault(word => word == "")!.Length);
}
catch (NullReferenceException)
{
    Console.WriteLine($"ranks {ranks?.Count}");
}

Problem problem = new NumModel(Graph.ScaleFree(100), NumData.Random(100), ranks: ranks).Problem;
Solution solution = problem.Solve(new() { Backend = Enum.Parse<Backend>(args[0]) });
Solution managed = problem.Solve(new() { Backend = Backend.Managed });
Console.WriteLine($"backend {solution.Backend}");
IEnumerable<string> mapped = File.ReadLines("/proc/self/maps").Select(line => line.Split(' ')[^1]);
foreach (string path in mapped.Where(path => path.StartsWith('/')).Distinct())
    Console.WriteLine($"loaded {path}");
return solution.Status is SolveStatus.Optimal && Math.Abs(solution.Objective - managed.Objective) < 1e-4 ? 0 : 1;
