using Ipld.Blocks.Batches;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Setup;

/// <summary>
/// A solver's batches, which outlast its engines. When blocks come and go, only the batches that held them are made again. Batches that
/// were planned together are a generation, whose memory is freed when the last of them has gone.
/// </summary>
internal sealed class BatchStore(EngineSetting setting) : IDisposable
{
    // The factor of a batch that costs less is not worth starting threads for.
    private const long LeastSharedCost = 20_000;

    // A generation's blocks are planned again once (its variables now) ≤ LeastShareInUse·(its variables at first). So at least that
    // fraction of its memory is in use, and each variable that is set up again for this reason follows three that have gone.
    private const double LeastShareInUse = 0.25;

    private readonly List<Generation> _generations = [];
    private readonly Dictionary<BatchPlan, BlockBatch> _batches = new(ReferenceEqualityComparer.Instance);
    private bool _avoidsPatterns, _hasSeenDepartures;
    private long _blocksAdded;

    /// <summary>The batches of each worker.</summary>
    public List<List<BatchPlan>> Shares { get; private set; } = [[]];

    /// <summary>
    /// The threads for the factors, of the blocks as well as of the master, if there is one share and it has a large factor.
    /// </summary>
    public Dispatcher? FactorThreads { get; private set; }

    /// <summary>Whether the batches have an x of their own. If not, they work in the solution's.</summary>
    public bool KeepsCopy { get; private set; } = true;

    public bool HasPatterns => Plans.Any(plan => plan.Structure.IsOfPattern);

    private IEnumerable<BatchPlan> Plans => _generations.SelectMany(generation => generation.Plans);

    public BlockBatch this[BatchPlan plan] => _batches[plan];

    /// <summary>From now on, gives every sparse polytope a factor of its own.</summary>
    public void AvoidPatterns()
    {
        _avoidsPatterns = true;
        Clear();
    }

    /// <summary>Keeps the batches whose blocks are all still in the problem, and plans new ones for the other blocks.</summary>
    public void Plan(ProblemStatement problem, CancellationToken token)
    {
        SolverOptions options = setting.Options;
        bool keepsCopy = problem.Ranks.Largest(problem.Variables) <= options.MostCopiedVariables;

        // The solution's x may have moved, and dense columns and the factors' threads are dealt out among all batches at once.
        if (!keepsCopy || !KeepsCopy || FactorThreads is not null || Plans.Any(plan => plan.FirstDenseColumn is not null))
            Clear();
        KeepsCopy = keepsCopy;

        int leastInPatterns = _avoidsPatterns ? int.MaxValue : HasPatterns ? 1 : BlockKinds.LeastInPatterns;
        Block[] blocks = _generations is [] ? problem.Blocks : DropChanged(problem.Blocks);

        // Arrivals get batches of their own, since a warm start gives them steps of their own.
        List<BatchPlan> plans =
        [
            .. blocks.GroupBy(block => block.Index >= _blocksAdded)
                .SelectMany(some => BatchPlanner.Plan([.. some], options.Method, leastInPatterns, _hasSeenDepartures, token)),
        ];
        _blocksAdded = problem.BlocksAdded;
        bool masterTakesDenseColumns = options is { Method: Method.Adaptive, Master: MasterMethod.Auto or MasterMethod.Pcg }
            && problem.Ranks.Count == 1 && Array.TrueForAll(problem.RowGroups, group => group.Term.Joint is null);
        _generations.Add(new(masterTakesDenseColumns ? DenseColumnPlanner.SetApart(plans, problem.Rows) : plans, new(setting.Budget)));

        Shares = BatchPlanner.Deal([.. Plans], options.Threads);
        if (options.Threads > 1 && Shares is [var only] && only.Exists(HasLargeFactor))
            FactorThreads = new(options.Threads, options.Workers);
    }

    /// <summary>Makes the batches that are only planned. False if it was interrupted, and then the next call goes on.</summary>
    public bool TryBuild(Buffer<double> point, int rows)
    {
        Func<bool> givesUp = setting.Interrupt.GivesUp;
        foreach (Generation generation in _generations)
        {
            foreach (BatchPlan plan in generation.Plans.Where(plan => !_batches.ContainsKey(plan)))
            {
                BatchLayout layout = plan.Layout;
                bool isInPlace = !KeepsCopy && layout.IsInProblemOrder;
                Buffer<double> x =
                    isInPlace ? point.Slice(layout.FirstVariable, layout.Length) : generation.Pool.Take<double>(layout.Length);
                _batches.Add(plan, plan.Build(x, rows, generation.Pool, setting.Algebra, FactorThreads, givesUp));
                if (setting.Interrupt.IsDue)
                    return false;
            }
        }

        return true;
    }

    public void Dispose() => Clear();

    private static bool HasLargeFactor(BatchPlan plan) =>
        plan.Structure is { KeepsFormsSparse: true, IsOfPattern: false } && plan.Cost > LeastSharedCost;

    private void Clear()
    {
        _generations.ForEach(generation => generation.Pool.Dispose());
        _generations.Clear();
        _batches.Clear();
        FactorThreads?.Dispose();
        FactorThreads = null;
    }

    /// <summary>Returns the blocks that are then in no batch.</summary>
    private Block[] DropChanged(Block[] blocks)
    {
        HashSet<Block> present = new(blocks, ReferenceEqualityComparer.Instance);
        HashSet<Block> BatchedBlocks() => new(Plans.SelectMany(plan => plan.Layout.Blocks), ReferenceEqualityComparer.Instance);
        HashSet<Block> batched = BatchedBlocks();
        _hasSeenDepartures |= !batched.IsSubsetOf(present);
        long arriving = blocks.Where(block => !batched.Contains(block)).Sum(block => (long)block.Size);
        foreach (Generation generation in Enumerable.Reverse(_generations))
        {
            Drop(generation, plan => !Array.TrueForAll(plan.Layout.Blocks, present.Contains));

            // One that is no larger than what is arriving joins it, as in a binary counter. So small batches do not pile up.
            long left = generation.Variables;
            if (left > arriving && left > LeastShareInUse * generation.FirstVariables)
                continue;
            arriving += left <= arriving ? left : 0;
            Drop(generation, _ => true);
            generation.Pool.Dispose();
        }

        _generations.RemoveAll(generation => generation.Plans is []);
        batched = BatchedBlocks();
        return Array.FindAll(blocks, block => !batched.Contains(block));
    }

    private void Drop(Generation generation, Predicate<BatchPlan> isToGo)
    {
        generation.Plans.FindAll(isToGo).ForEach(plan => _batches.Remove(plan));
        generation.Plans.RemoveAll(isToGo);
    }

    private sealed record Generation(List<BatchPlan> Plans, BufferPool Pool)
    {
        public long FirstVariables { get; } = Plans.Sum(plan => (long)plan.Layout.Length);

        public long Variables => Plans.Sum(plan => (long)plan.Layout.Length);
    }
}
