using Ipld.Algebra;
using static Ipld.Algebra.Functions;

namespace Ipld.Samples.Jobs;

/// <param name="Speeds">Its throughput on each kind of machine.</param>
/// <param name="Size">The number of machines that it takes at once.</param>
/// <param name="Priority">Its weight.</param>
public sealed record ClusterJob(double[] Speeds, double Size, double Priority);

/// <summary>A cluster's jobs share their time among kinds of machine, with proportional fairness.</summary>
public static class Scheduling
{
    public static Model Build(ClusterJob[] jobs, Parameter[] machines)
    {
        Model model = new();
        Variable[][] time = [.. jobs.Select((_, j) => model.AddVariables($"time[{j}]", machines.Length, lower: 0))];
        for (int j = 0; j < jobs.Length; j++)
            model.Add($"day[{j}]", Sum(time[j]) <= 1);
        for (int kind = 0; kind < machines.Length; kind++)
            model.Add($"machines[{kind}]", Sum(jobs.Length, j => jobs[j].Size * time[j][kind]) <= machines[kind]);
        model.Maximize(Sum(jobs.Length, j => jobs[j].Priority * Log(Dot(jobs[j].Speeds, time[j]))));
        return model;
    }
}
