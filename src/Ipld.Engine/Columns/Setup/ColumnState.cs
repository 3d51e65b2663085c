using Ipld.Columns.Groups;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Columns.Setup;

/// <summary>Writes and reads what a warm start of the columns begins from: the prices, the penalty and the groups' rates.</summary>
internal sealed class ColumnState(ColumnProblem problem, ColumnRows rows, ColumnRunner runner, GroupIntake intake)
{
    private int Goal => problem.MinimizesUtilisation ? 1 : problem.Curve is null ? 0 : 2;

    public void Save(StateWriter state, int bestSlot)
    {
        state.Write(Goal);
        state.Write(problem.Fairness);
        state.Write(rows.Term.Penalty);
        state.WriteList<double>(rows.Y);
        using ColumnProblem.Reading reading = problem.Read();
        foreach (GroupBatch batch in runner.Batches)
            SavedGroups.Write(state, problem, batch, bestSlot, runner.Workers[0].Scratch);
    }

    /// <inheritdoc cref="IStoredLoop.Read"/>
    public Action Read(StateReader state)
    {
        if ((state.ReadInt32(), state.ReadSize()) != (Goal, problem.Fairness))
            throw StateReader.Mismatch("it has another kind of objective");
        double penalty = state.ReadSize();
        double[] prices = [.. state.ReadNumbers(rows.Count, "rows")];
        using ColumnProblem.Reading reading = problem.Read();
        SavedGroups groups = new(state, problem);
        return () => TakeUp(penalty, prices, groups);
    }

    private void TakeUp(double penalty, double[] prices, SavedGroups groups)
    {
        rows.Begin(hasFloors: penalty > 0, penalty, keepsPenalty: false);
        prices.CopyTo(rows.Y.Span);
        using ColumnProblem.Reading reading = problem.Read();
        intake.AddBatches();
        runner.Run<RestorePass, Done>(new(groups));
    }

    private readonly struct RestorePass(SavedGroups groups) : IColumnPass<Done>
    {
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result) => groups.Fill(batch, worker.Scratch);
    }
}
