using Ipld.Columns.Groups;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>Keeps the batches in step with the problem's groups. The problem must be being read.</summary>
internal sealed class GroupIntake(ColumnProblem problem, ColumnRunner runner, BufferPool pool)
{
    // The groups are cut into about this many batches, so that the threads get even shares.
    private const int Batches = 16;

    // A batch has enough groups to fill the vector lanes at several widths, and few enough to stay in cache.
    private const int SmallestBatch = 32, LargestBatch = 1024;

    private readonly int _firstGroups = problem.Groups;

    /// <summary>Takes up the groups and columns that have come or gone. Returns false if it may stop, and was interrupted.</summary>
    /// <param name="isCold">Whether the result must not depend on which revisions were seen before. The rates are then lost.</param>
    /// <param name="mayStop">Whether the deadline may cut it short.</param>
    public bool TryTakeUp(bool isCold, bool mayStop = false)
    {
        AddBatches();
        return runner.TryRun<LoadPass, Done>(new(problem, isCold), mayStop: mayStop) is not null;
    }

    /// <summary>Adds empty batches until there is room for all groups. They grow as the problem does.</summary>
    public void AddBatches()
    {
        int first = runner.Batches is [.., GroupBatch last] ? last.FirstGroup + last.Capacity : 0;
        while (first < problem.Groups)
        {
            int size = Math.Clamp((Math.Max(_firstGroups, first) + Batches - 1) / Batches, SmallestBatch, LargestBatch);
            runner.Add(new(first, size, new(problem.Fairness), pool));
            first += size;
        }
    }

    private readonly struct LoadPass(ColumnProblem problem, bool isCold) : IColumnPass<Done>
    {
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
        {
            if (batch.Revision != problem.Given.Revision || batch.Groups.IsEmpty || (isCold && batch.IsEdited))
            {
                if (isCold || batch.Groups.IsEmpty)
                    batch.Clear();
                GroupLoader.Load(batch, problem, batch.Revision, worker.Scratch);
            }
        }
    }
}
