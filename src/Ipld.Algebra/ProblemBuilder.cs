namespace Ipld.Algebra;

/// <summary>Adds a <see cref="Decomposition"/> to the engine's problem, and tells each variable and constraint its place.</summary>
internal sealed class ProblemBuilder(Problem problem, Model model, StandardForm form, Decomposition decomposition)
{
    // Each column's place in its piece.
    private readonly int[] _places = new int[form.Columns.Count];

    /// <summary>Adds the shared rows: one group for those with limits, and one for each curve.</summary>
    public void AddRows()
    {
        ScopeState state = form.Scopes[model];
        foreach (var alike in decomposition.SharedRows.GroupBy(row => (row.Congestion?.Curve, row.Congestion?.Weight)))
        {
            Row[] rows = [.. alike];
            foreach ((int index, Row row) in rows.Index())
                Place(row, row.Place = problem.Rows + index);
            try
            {
                problem.AddRows(
                    rows.Length, alike.Key is ({ } curve, double weight) ? CostOf(rows, curve, weight, state) : LimitsOf(rows, state));
            }
            catch (ArgumentException error)
            {
                throw Explain(error, rows, []);
            }
        }
    }

    public void AddBlocks()
    {
        foreach (Piece piece in decomposition.Pieces)
        {
            for (int j = 0; j < piece.Columns.Count; j++)
                _places[piece.Columns[j]] = j;
            for (int k = 0; k < piece.Rows.Count; k++)
                piece.Rows[k].Place = k;
        }

        ColumnMatrix shared = new(_places.Length, decomposition.SharedRows),
            own = new(_places.Length, form.Rows.FindAll(row => row.IsShared is false));
        foreach (Piece piece in decomposition.Pieces)
        {
            try
            {
                Add(piece, shared, own);
            }
            catch (ArgumentException error)
            {
                throw Explain(error, piece.Rows, piece.Columns.Select(column => form.Columns[column]));
            }
        }
    }

    /// <summary>The engine knows no names, so this looks for the constraint or variable whose numbers it has refused.</summary>
    private static ModelException Explain(ArgumentException error, IEnumerable<Row> rows, IEnumerable<Column> columns)
    {
        static bool IsEmpty(Amount lower, Amount upper) =>
            !(Math.Max(lower.Value, double.MinValue) <= Math.Min(upper.Value, double.MaxValue));
        string? name = rows.FirstOrDefault(row => IsEmpty(row.Lower, row.Upper))?.Source?.Name
            ?? columns.FirstOrDefault(column => IsEmpty(column.Lower, column.Upper))?.Source?.Name;
        string near = columns.FirstOrDefault()?.Source is { } first ? $" near {first.Name}" : "";
        return new(name is null ? $"A number{near} is not allowed: {error.Message}" : $"No number is within the limits of {name}.", error);
    }

    private static void Follow(ScopeState state, Feed first, Feed? second, Action apply)
    {
        if (first.Varies || second is { Varies: true })
            state.Updates.Add(new(first, second, apply));
    }

    private static Limits LimitsOf(Row[] rows, ScopeState state)
    {
        Feed lower = new(rows.Length, k => rows[k].Lower), upper = new(rows.Length, k => rows[k].Upper);
        Limits limits = new(lower.Values, upper.Values);
        Follow(state, lower, upper, () => limits.UpdateLimits(lower.Values, upper.Values));
        return limits;
    }

    private static CouplingTerm CostOf(Row[] rows, RowCurve curve, double weight, ScopeState state)
    {
        if (weight == 0)
            return Limits.AtMost(double.PositiveInfinity);
        Feed capacities = new(rows.Length, k => rows[k].Congestion!.Value.Capacity);
        RowCurve weighted = weight == 1 ? curve
            : curve is PiecewiseLinear kinked ? new PiecewiseLinear(
                kinked.Starts, [.. kinked.Slopes.Select(slope => weight * slope)])
            : new WeightedCurve((SmoothCurve)curve, weight);
        CurveCost cost = new(weighted, capacities.Values);
        Follow(state, capacities, null, () => cost.UpdateCapacities(capacities.Values));
        return cost;
    }

    private void Place(Row row, int place)
    {
        if (row.Source is { } constraint)
            (constraint.IsShared, constraint.Place, constraint.DualScale) = (row.IsShared is true, place, model.Sense * row.Scale);
    }

    private void Add(Piece piece, ColumnMatrix shared, ColumnMatrix own)
    {
        Column[] columns = [.. piece.Columns.Select(column => form.Columns[column])];
        ScopeState state = form.Scopes[columns[0].Scope];
        Objective objective = CostsOf(columns, state);
        foreach (List<ColumnTerm> layer in piece.Layers)
            objective += ObjectiveOf(layer, columns.Length, state);
        foreach (var alike in piece.FormTerms.GroupBy(term => term.Source.Function))
            objective += ObjectiveOf(alike.ToArray(), columns.Length, state);
        ConvexSet set = piece.IsCone ? new SecondOrderCone()
            : piece.Rows is [] ? BoundsOf(columns, state)
            : PolytopeOf(piece.Rows, own.Pick(piece.Columns, piece.Rows.Count), BoundsOf(columns, state), state);
        Member member = problem.AddMember(columns.Length, objective, set, Coupling.FromMatrix(shared.Pick(piece.Columns, problem.Rows)));
        state.Members.Add(member);
        for (int j = 0; j < columns.Length; j++)
            columns[j].Source?.Place = member.Variables.Start.Value + j;
        foreach (Row row in piece.Rows)
            Place(row, member.PolytopeRows.Start.Value + row.Place);
    }

    private static Objective CostsOf(Column[] columns, ScopeState state)
    {
        Feed costs = new(columns.Length, j => columns[j].Cost);
        if (costs.IsZero)
            return Objective.Zero;
        Linear linear = new(costs.Values);
        Follow(state, costs, null, () => linear.UpdateCosts(costs.Values));
        return linear;
    }

    private static Box BoundsOf(Column[] columns, ScopeState state)
    {
        Feed lower = new(columns.Length, j => columns[j].Lower), upper = new(columns.Length, j => columns[j].Upper);
        Box box = new(lower.Values, upper.Values);
        Follow(state, lower, upper, () => box.UpdateBounds(lower.Values, upper.Values));
        return box;
    }

    private Polytope PolytopeOf(List<Row> rows, Matrix matrix, Box bounds, ScopeState state)
    {
        Feed lower = new(rows.Count, k => rows[k].Lower), upper = new(rows.Count, k => rows[k].Upper);
        var squares =
            rows.SelectMany(row => row.Squares, (row, square) => (row.Place, _places[square.Column], square.Weight, square.Centre));
        Polytope polytope = rows.Exists(row => row.Squares.Count > 0)
            ? Polytope.WithSquares(matrix, squares, lower.Values, upper.Values, bounds)
            : new(matrix, lower.Values, upper.Values, bounds);
        Follow(state, lower, upper, () => polytope.UpdateLimits(lower.Values, upper.Values));
        return polytope;
    }

    private Objective ObjectiveOf(List<ColumnTerm> layer, int size, ScopeState state)
    {
        ColumnTerm[] terms = new ColumnTerm[size];
        layer.ForEach(term => terms[_places[term.Column]] = term);
        Feed weights = new(size, j => terms[j].Weight), targets = new(size, j => terms[j].Target);
        switch (layer[0].Source)
        {
            case { Function: Function.Square }:
                Quadratic quadratic = new(weights.Values, targets.Values);
                Follow(state, weights, null, () => quadratic.UpdateWeights(weights.Values));
                Follow(state, targets, null, () => quadratic.UpdateTargets(targets.Values));
                return quadratic;
            case { Function: Function.EntropyOf }:
                Entropy entropy = new(weights.Values);
                Follow(state, weights, null, () => entropy.UpdateWeights(weights.Values));
                return entropy;
            default:
                AlphaFair fair = new(layer[0].Source.Function is Function.Log ? 1 : layer[0].Source.Alpha, weights.Values);
                Follow(state, weights, null, () => fair.UpdateWeights(weights.Values));
                return fair;
        }
    }

    private AffineObjective ObjectiveOf(FormTerm[] terms, int size, ScopeState state)
    {
        Matrix forms = Matrix.FromEntries(
            terms.Length, size, terms.SelectMany((term, k) => term.Form.Entries.Select(entry => (k, _places[entry.Column], entry.Value))));
        Feed offsets = new(terms.Length, k => terms[k].Form.Constant), weights = new(terms.Length, k => terms[k].Weight);
        AffineObjective objective = terms[0].Source.Function is Function.Log
            ? new LogAffine(forms, offsets.Values, weights.Values)
            : new Logistic(forms, offsets.Values, weights.Values);
        Follow(state, offsets, null, () => objective.UpdateOffsets(offsets.Values));
        Follow(state, weights, null, () => objective.UpdateWeights(weights.Values));
        return objective;
    }

    private sealed class WeightedCurve(SmoothCurve curve, double weight) : SmoothCurve
    {
        public override bool IsLimited => curve.IsLimited;

        public override double Evaluate(int row, double load, double capacity, out double slope, out double curvature)
        {
            double cost = curve.Evaluate(0, load, capacity, out slope, out curvature);
            (slope, curvature) = (weight * slope, weight * curvature);
            return weight * cost;
        }
    }
}
