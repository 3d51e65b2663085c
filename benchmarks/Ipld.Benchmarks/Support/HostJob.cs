namespace Ipld.Benchmarks.Support;

/// <summary>How the members of a <see cref="HostJob"/> are grouped into blocks.</summary>
public enum Grouping
{
    BlockEach,
    OneBlock,
}

/// <summary>A job as the solver gets it, with the parts through which it is updated.</summary>
public sealed record StatedJob(Problem Problem, Limits Capacities, StatedBlock[] Blocks);

/// <summary>A job whose members come and go.</summary>
public interface IArrivals
{
    /// <summary>Draws a member to take the place of the one with this index.</summary>
    FlatMember Arrival(Random random, int place);
}

/// <summary>What a service solves: many members, each with constraints of its own, that share capacities.</summary>
public record HostJob
{
    /// <summary>The upper limit of each shared row.</summary>
    public double[] Capacities { get; init; } = [];

    public FlatMember[] Members { get; init; } = [];

    public Problem Build(Grouping grouping = Grouping.BlockEach) => State(grouping).Problem;

    public StatedJob State(Grouping grouping = Grouping.BlockEach)
    {
        // Members that have the very same lists of bounds get the same box.
        Dictionary<(IReadOnlyList<double>, IReadOnlyList<double>), Box> boxes = [];
        Box BoundsOf(QuadraticProgramData own) => boxes.TryGetValue((own.Lower, own.Upper), out Box? known)
            ? known
            : boxes[(own.Lower, own.Upper)] = StatedBlock.BoundsOf(own);

        StatedBlock[] blocks = Array.ConvertAll(Grouped(grouping), member => State(member, BoundsOf(member.Own.Program)));
        StatedJob stated = new(new(), Limits.AtMost(Capacities), blocks);
        stated.Problem.AddRows(Capacities.Length, stated.Capacities);
        foreach (StatedBlock block in blocks)
            stated.Problem.AddBlock(block.Size, block.Objective, block.Set, block.Coupling);
        return stated;
    }

    public StatedBlock State(FlatMember member) => State(member, StatedBlock.BoundsOf(member.Own.Program));

    /// <summary>The numbers of each block.</summary>
    public FlatMember[] Grouped(Grouping grouping) => grouping is Grouping.OneBlock ? [FlatMember.Join(Members)] : Members;

    /// <summary>The whole job, with the shared rows first. Its variables and rows are in the solver's order, however grouped.</summary>
    public FlatModel Flat()
    {
        (FlatModel all, IReadOnlyList<(int Row, int Column, double Value)> loads) = FlatMember.Join(Members);
        QuadraticProgramData program = all.Program with
        {
            Constraints = [.. loads, .. all.Program.Constraints.Select(entry => entry with { Row = Capacities.Length + entry.Row })],
            RowLower = [.. Capacities.Select(_ => double.NegativeInfinity), .. all.Program.RowLower],
            RowUpper = [.. Capacities, .. all.Program.RowUpper],
        };
        return all with { Program = program };
    }

    public Proof Check(Solution solution) => new FlatChecker(Flat()).Check(solution);

    protected virtual StatedBlock State(FlatMember member, Box bounds) => StatedBlock.Of(member, Capacities.Length, bounds);
}
