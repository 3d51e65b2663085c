using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>
/// A program as blocks with polytopes of their own. Neighbouring blocks of the structure share a part, which is one block to the engine.
/// Each part has a copy of the linking columns that it uses, and a row of the master ties that to the copy before.
/// </summary>
internal sealed class BlockFormulation : IFormulation
{
    // A part of about this many entries stays in cache.
    private const int PartEntries = 30_000;

    private readonly BlockStructure _structure;
    private readonly SparseProgram _program;
    private readonly Problem _problem;
    private readonly int[] _linkingRows, _masterRowOf;

    // This rank's variables in the problem's order, with −1 for a later copy; and the same for the rows of its polytopes.
    private readonly List<int> _variables = [], _ownRows = [];

    public BlockFormulation(BlockStructure structure, Ranks ranks, int workers, CancellationToken token)
    {
        (_structure, _program) = (structure, structure.Program);
        _linkingRows = [.. Enumerable.Range(0, _program.Rows).Where(row => structure.RowBlocks[row] == BlockStructure.Linking)];
        _masterRowOf = Places.Of(_linkingRows, _program.Rows);
        Part[] parts = Deal(workers, out int ties);
        token.ThrowIfCancellationRequested();
        _problem = new(ranks) { Constant = _program.Constant };
        _problem.AddRows(_linkingRows.Length, new Limits(_program.RowLower.At(_linkingRows), _program.RowUpper.At(_linkingRows)));
        _problem.AddRows(ties, new Limits(0, 0));

        int[] loose = [.. Enumerable.Range(0, _program.Variables).Where(j => structure.VariableBlocks[j] == BlockStructure.Loose)];
        Part[] boxes = [.. Partition.ByHessian(_program, loose).SelectMany(block => Cut(block, ranks.Count)).Select(Part.Box)];
        int[] rowPlaces = Places.Of([], _program.Rows), variablePlaces = Places.Of([], _program.Variables);
        foreach (Part[] kind in (Part[][])[parts, boxes])
        {
            int[] sizes =
                Array.ConvertAll(kind, part => part.Columns.Sum(column => 1 + _program.Columns.LengthOf(column.Variable) / column.Copies));
            foreach (Part part in kind[ranks.Share(sizes)])
            {
                token.ThrowIfCancellationRequested();
                Add(part, rowPlaces, variablePlaces);
            }
        }
    }

    public string Description => _structure.ToString();

    /// <summary>The most parts that it is dealt into: the same number for each worker.</summary>
    public static int CountParts(BlockStructure structure, int workers) =>
        workers * (int)Math.Max(1, structure.Sizes.Sum(size => (long)size) / PartEntries / workers);

    public Answer Solve(SolverOptions options, Deadline deadline)
    {
        using Solver solver = new(_problem, options, deadline.Passing);
        Solution solution = solver.Solve(deadline.Left, deadline.Token);
        double[] certificate = solution.Status switch
        {
            SolveStatus.Infeasible => ByRow(solution.Certificate, solution.PolytopeCertificate),
            SolveStatus.Unbounded => Collect(solution.Certificate, _variables, _program.Variables),
            _ => [],
        };
        double[] x = Collect(solution.X, _variables, _program.Variables);
        return new(solution.Status, x, ByRow(solution.Prices, solution.PolytopePrices), certificate)
        {
            Iterations = solution.Iterations,
            Attempt = solution.Attempt,
            Times = solution.Times,
        };
    }

    private double[] Collect(ReadOnlySpan<double> own, List<int> places, int length)
    {
        double[] all = new double[length];
        for (int k = 0; k < own.Length; k++)
        {
            if (places[k] >= 0)
                all[places[k]] = own[k];
        }

        _problem.Ranks.Sum(all);
        return all;
    }

    private double[] ByRow(ReadOnlySpan<double> ofMaster, ReadOnlySpan<double> ofPolytopes)
    {
        double[] all = Collect(ofPolytopes, _ownRows, _program.Rows);
        for (int k = 0; k < Math.Min(_linkingRows.Length, ofMaster.Length); k++)
            all[_linkingRows[k]] = ofMaster[k];
        return all;
    }

    /// <summary>Variables that Q does not join can go to any rank.</summary>
    private int[][] Cut(int[] block, int pieces) =>
        pieces == 1 || _program.IsJoined(block[0]) ? [block] : [.. block.Chunk((block.Length + pieces - 1) / pieces)];

    private Part[] Deal(int workers, out int ties)
    {
        long total = _structure.Sizes.Sum(size => (long)size), before = 0;
        int count = CountParts(_structure, workers);
        Part[] byNumber = [.. Enumerable.Range(0, count).Select(_ => new Part([], []))];
        Part[] partOf = new Part[_structure.Blocks];
        for (int block = 0; block < partOf.Length; before += _structure.Sizes[block++])
            partOf[block] = byNumber[(before + (_structure.Sizes[block] / 2)) * count / (total + 1)];
        foreach (int row in InOrderOfBlocks(_structure.RowBlocks))
            partOf[_structure.RowBlocks[row]].Rows.Add(row);
        foreach (int variable in InOrderOfBlocks(_structure.VariableBlocks))
            partOf[_structure.VariableBlocks[variable]].Columns.Add(new(variable));

        ties = 0;
        for (int j = 0; j < _program.Variables; j++)
        {
            if (_structure.VariableBlocks[j] != BlockStructure.Linking)
                continue;
            IEnumerable<int> blocks = _structure.RowBlocks.At([.. _program.Columns.IndicesOf(j)]).Where(block => block >= 0);
            Part[] users = [.. blocks.Order().Select(block => partOf[block]).Distinct()];
            for (int copy = 0; copy < users.Length; copy++)
                users[copy].Columns.Add(new(j, copy, users.Length, FirstTie: _linkingRows.Length + ties));
            ties += users.Length - 1;
        }

        return Array.FindAll(byNumber, part => part.Columns.Count > 0);
    }

    private static IEnumerable<int> InOrderOfBlocks(int[] blocks) =>
        Enumerable.Range(0, blocks.Length).Where(k => blocks[k] >= 0).OrderBy(k => blocks[k]);

    /// <summary>The places are all −1, and are left so.</summary>
    private void Add(Part part, int[] rowPlaces, int[] variablePlaces)
    {
        int[] variables = [.. part.Columns.Select(column => column.Variable)], rows = [.. part.Rows];
        ConvexSet set = new Box(_program.Lower.At(variables), _program.Upper.At(variables));
        if (rows is not [])
        {
            Matrix own = Pick(_program.Columns, variables, rows, rowPlaces).AsColumns();
            set = new Polytope(own, _program.RowLower.At(rows), _program.RowUpper.At(rows), (Box)set);
        }

        _problem.AddBlock(variables.Length, ObjectiveOf(part, variables, variablePlaces), set, Coupling.FromMatrix(LoadsOf(part)));
        _variables.AddRange(part.Columns.Select(column => column.Copy == 0 ? column.Variable : -1));
        _ownRows.AddRange(rows);
    }

    private static SparseLines Pick(SparseLines matrix, int[] lines, int[] indices, int[] places)
    {
        for (int place = 0; place < indices.Length; place++)
            places[indices[place]] = place;
        SparseLines picked = matrix.Pick(lines, indices.Length, places);
        Array.ForEach(indices, index => places[index] = -1);
        return picked;
    }

    /// <summary>The copies of a variable share its cost equally.</summary>
    private Objective ObjectiveOf(Part part, int[] variables, int[] places)
    {
        Objective costs = new Linear(part.Columns.Select(column => _program.Costs[column.Variable] / column.Copies).ToArray());
        SparseLines hessian = Pick(_program.Hessian, variables, variables, places);
        for (int k = 0; k < variables.Length; k++)
        {
            if (part.Columns[k].Copies > 1 && hessian.LengthOf(k) > 0)
                hessian.Values[hessian.Starts[k]] /= part.Columns[k].Copies;
        }

        if (Array.Exists(variables, _program.IsJoined))
            return costs + new QuadraticForm(hessian.AsColumns());
        double[] diagonal = [.. Enumerable.Range(0, variables.Length).Select(k => hessian.ValuesOf(k) is [double own] ? own : 0)];
        return hessian.Entries == 0 ? costs : costs + new Quadratic(diagonal);
    }

    private Matrix LoadsOf(Part part)
    {
        SparseLines columns = _program.Columns;
        SparseLines.Builder loads =
            new(_problem.Rows, part.Columns.Sum(column => column.Copy == 0 ? columns.LengthOf(column.Variable) + 1 : 2));
        foreach ((int variable, int copy, int copies, int firstTie) in part.Columns)
        {
            for (int k = columns.Starts[variable]; k < columns.Starts[variable + 1] && copy == 0; k++)
            {
                if (_masterRowOf[columns.Indices[k]] is >= 0 and int row)
                    loads.Add(row, columns.Values[k]);
            }

            if (copy > 0)
                loads.Add(firstTie + copy - 1, -1);
            if (copy < copies - 1)
                loads.Add(firstTie + copy, 1);
            loads.EndLine();
        }

        return loads.Build().AsColumns();
    }

    /// <summary>One of the copies of a variable. The ties between them are consecutive rows.</summary>
    private readonly record struct PartColumn(int Variable, int Copy = 0, int Copies = 1, int FirstTie = 0);

    private sealed record Part(List<int> Rows, List<PartColumn> Columns)
    {
        public static Part Box(int[] variables) => new([], [.. variables.Select(variable => new PartColumn(variable))]);
    }
}
