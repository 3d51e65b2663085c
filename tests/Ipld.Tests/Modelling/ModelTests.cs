using Ipld.Algebra;
using static Ipld.Algebra.Functions;

namespace Ipld.Tests.Modelling;

/// <summary>Each function against a closed form, and each refusal.</summary>
public class ModelTests
{
    private readonly Model _model = new();
    private readonly Variable _x, _y;

    public ModelTests() => (_x, _y) = (_model.AddVariable("x"), _model.AddVariable("y"));

    [Fact]
    public void ABallCutByAHalfPlaneHasItsDuals()
    {
        Constraint ball = _model.Add("ball", 2 * Norm(_x - 1, _y) <= 10), plane = _model.Add("plane", _x <= 4);
        _model.Maximize(_x + _y);
        Solves(8);
        Expect.Near([4, 4, 10, 0.625, 0.25], [_x.Value, _y.Value, ball.Value, ball.Dual, plane.Dual], 1e-4);
    }

    [Fact]
    public void AConcaveSideHasItsDual()
    {
        Constraint above = _model.Add(_y - Square(_x) >= 1);
        _model.Minimize((3 * _y) - (6 * _x));
        Solves(0);
        Expect.Near([1, 2, 3], [_x.Value, _y.Value, above.Dual], 1e-3);
    }

    [Fact]
    public void ANormIsAnObjectiveOrACone()
    {
        _model.Add((3 * _x) + (4 * _y) == 25);
        _model.Minimize(Norm(_x, _y));
        Solves(5);
        Variable radius = _model.AddVariable("radius");
        _model.Add(Norm(_x, _y) <= radius - 1);
        _model.Minimize(radius);
        Solves(6);
    }

    [Fact]
    public void KinksAreExact()
    {
        _model.Minimize(Abs(_x - 1) + Abs(_x - 2) + Abs(_x - 7) + Max(_y, 3 - (2 * _y), -5) - Min(_x, 1));
        Solves(6);
        _model.Minimize(Square(Max(3 - _x, 0)) + (2 * _x) + Max(Square(_y - 1), Square(_y + 1)));
        Solves(6);
    }

    [Fact]
    public void ProductsAreConvexTogether()
    {
        _model.Minimize((_x * _x) + (_x * _y) + Square(_y) - (3 * _x));
        Solves(-3);
        _model.Add((_x + 1) * (_x + 1) + (_x * _y) - _x * _y <= 4);
        Solves(-2.25);
        _model.Maximize(-((_x * _x) + (2 * _x * _y) + (_y * _y)) + _x + _y);
        Solves(0.25);
    }

    [Fact]
    public void LogarithmsEntropiesAndUtilitiesMix()
    {
        _model.Add(_x + _y == 1);
        _model.Maximize(EntropyOf(_x) + EntropyOf(_y));
        Solves(Math.Log(2));
        _model.Maximize(Log(2 * _x) + Log(_y) + Log(_y));
        Solves(Math.Log(8.0 / 27));
        _model.Maximize(Utility(_x, alpha: 2) + (4 * Utility(1 - _x, alpha: 2)));
        Solves(-9);
        _model.Minimize(Softplus(_x) + Softplus(_y));
        Solves(2 * Math.Log(1 + Math.Exp(0.5)));
        QueueDelay delay = new();
        _model.Minimize(3 * (Congestion(delay, 8 * _x, 4) + Congestion(delay, 8 - (8 * _x), 9)));
        Solves(9);
    }

    [Fact]
    public void AnEntropyOfPartOfABlockIsDetachedAndExplained()
    {
        ModelBlock block = _model.AddBlock("pair");
        Variable[] z = block.AddVariables("z", 2, lower: 0);
        block.Add(z[0] + z[1] == 1);
        block.AddToObjective(-EntropyOf(z[0]));
        Solves(-1 / Math.E);
        using ModelSolver solver = new(_model);
        Assert.StartsWith("EntropyOf(pair.z[0]): an entropy", Assert.Single(solver.Structure.Notes), StringComparison.Ordinal);
    }

    [Fact]
    public void WhatIsNotConvexIsNamed()
    {
        void Refused(string words, Action<Model, Variable, Variable> write)
        {
            Model model = new();
            write(model, model.AddVariable("x"), model.AddVariable("y"));
            Expect.Refused<ModelException>(words, () => model.Solve());
        }

        Refused("in the objective, 2 * Square(x - 1) is convex where it must be concave", (m, x, y) => m.Maximize(y + (2 * Square(x - 1))));
        Refused("in the objective, Log(x) is concave where it must be convex", (m, x, _) => m.Minimize(Log(x)));
        Refused("in ring, Norm(x, y) is convex where it must be concave", (m, x, y) => m.Add("ring", Norm(x, y) >= 1));
        Refused("in c0, Abs(x) is convex where it must be affine", (m, x, _) => m.Add(Abs(x) == 1));
        Refused("x * y is not convex", (m, x, y) => m.Minimize(x * y));
        Refused("is not convex", (m, x, y) => m.Minimize((x * x) + (2.001 * x * y) + (y * y)));
        Refused("Max(x, y) is convex where it must be affine", (m, x, y) => m.Minimize(Square(Max(x, y))));
        Refused("Log may only be a term of the objective", (m, x, _) => m.Add(Log(x) >= 1));
        Refused("is one of another model", (m, _, _) => m.Minimize(_x));
        Refused("is not one of the block car", (m, x, _) => m.AddBlock("car").Add(x <= 1));
        Refused("No number is within the limits of band", (m, x, y) => m.Add("band", (x + y).Between(2, 1)));
        Expect.Refused("must be finite", () => double.NaN * _x);
        Expect.Refused("has a variable", () => _model.AddVariable("z", upper: _x));
    }

    [Fact]
    public void ParametersReachEveryPlace()
    {
        Parameter target = new("target", 1), weight = new("weight", 1), most = new("most", 5), slope = new("slope", 1);
        _y.SetBounds(lower: -most, upper: most / slope);
        _model.Add(slope * _x <= most);
        _model.Minimize((weight * Square(_x - target)) + (target * _y) + (weight * target));
        using ModelSolver solver = new(_model);
        Expect.Near(-4, solver.Solve().Objective);
        (target.Value, weight.Value, most.Value) = (4, 2, 3);
        Expect.Near(2 - 12 + 8, solver.Resolve().Objective);
        slope.Value = 3;
        Expect.Near(18 - 12 + 8, solver.Resolve().Objective);

        // A refusal is repeated until its cause is gone.
        weight.Value = -1;
        Expect.Refused<ModelException>("weight * Square(x - target) is concave", () => solver.Resolve());
        (weight.Value, most.Value) = (2, -1);
        Expect.Refused<ModelException>("limits of y", () => solver.Resolve());
        Expect.Refused<ModelException>("limits of y", () => solver.Resolve());
        most.Value = 3;
        Expect.Near(14, solver.Resolve().Objective);
    }

    [Fact]
    public void BlocksComeAndGoOnOneEngine()
    {
        Model model = new();
        Constraint link = model.AddShared("link", upper: 12);
        (ModelBlock Block, Variable Rate) Join(double weight)
        {
            ModelBlock flow = model.AddBlock("flow");
            Variable rate = flow.AddVariable("rate");
            flow.AddToObjective(weight * Log(rate));
            flow.AddLoad(link, rate);
            return (flow, rate);
        }

        model.Maximize(0);
        ((ModelBlock first, Variable gone), (_, Variable stays)) = (Join(1), Join(2));
        using ModelSolver solver = new(model);
        Solution engine = solver.Solve().Engine;
        (ModelBlock third, Variable late) = Join(3);
        Assert.Equal(double.NaN, late.Value);
        solver.Resolve();
        Expect.Near([2, 4, 6, 12, 0.5], [gone.Value, stays.Value, late.Value, link.Value, link.Dual], 1e-3);
        model.Remove(first);
        Constraint cap = third.Add(late <= 6);
        Assert.Same(engine, solver.Resolve().Engine);
        Expect.Near([0, 6, 6, 1.0 / 6], [gone.Value, stays.Value, late.Value, cap.Dual], 1e-3);

        // The model's own constraint ties a block, which then leaves by a new set-up.
        model.Add(stays + late <= 5);
        Expect.Near((2 * Math.Log(2)) + (3 * Math.Log(3)), solver.Resolve().Objective);
        model.Remove(third);
        Expect.Near(2 * Math.Log(5), solver.Resolve().Objective);
    }

    [Fact]
    public void AModelWithNoVariableIsItsConstant()
    {
        Model model = new();
        model.Maximize(3);
        Assert.Equal((SolveStatus.Optimal, 3), (model.Solve().Status, model.Solve().Objective));
        model.Add(Sum([]) >= 1);
        Assert.Equal(SolveStatus.Infeasible, model.Solve().Status);
    }

    [Fact]
    public void ABallFollowsItsRadiusAndCentreInPlace()
    {
        Parameter radius = new("radius", 1), centre = new("centre", 0);
        _model.Add(Norm(_x - centre, _y) <= radius);
        _model.Maximize((3 * _x) + (4 * _y));
        using ModelSolver solver = new(_model, new() { Threads = 1 });
        Solution engine = solver.Solve().Engine;
        foreach ((double r, double c) in (ReadOnlySpan<(double, double)>)[(1.1, 0.1), (100, -5), (1e-3, 2), (5, 1e4)])
        {
            (radius.Value, centre.Value) = (r, c);
            Expect.Optimal(-(5 * r) - (3 * c), solver.Resolve().Engine);
        }

        Assert.Same(engine, solver.Resolve().Engine);
        radius.Value = -1;
        Assert.Equal(SolveStatus.Infeasible, solver.Resolve().Status);
    }

    [Fact]
    public void ACapOnRiskHasClarabelsOptimum()
    {
        // Clarabel's, at a tolerance of 1e-9, with each cap as a second-order cone. With no cap the optimum is lower by 1.6.
        ModelResult result = ModelledJob.Of(new Accounts(20), mostTrackingError: 0.015).Write().Solve();
        Expect.Optimal(-1_884_754.5607, result.Engine);
    }

    [Fact]
    public void AConflictIsNamed()
    {
        _model.Add("ball", SumSquares(_x, _y) <= 1);
        _model.Add("far", _x + _y >= 2);
        ModelResult result = _model.Solve();
        Assert.Equal(SolveStatus.Infeasible, result.Status);
        Assert.Equal(["ball", "far"], result.Conflict.Select(one => one.Name));
    }

    [Fact]
    public void ASquareStopsOnlyItsOwnVariable()
    {
        _model.Add(Square(_x) <= _y);
        _model.Maximize(_y);
        Assert.Equal(SolveStatus.Unbounded, _model.Solve().Status);
        _model.Maximize(_x - _y);
        Solves(0.25);
    }

    [Fact]
    public void LongSumsAndRecurrencesTakeLinearTime()
    {
        (Expression sum, Expression first, Expression second) = (0, _x, _y);
        for (int k = 0; k < 1_000_000; k++)
            sum += k % 2 == 0 ? _x : 2 * _y;
        for (int k = 0; k < 500; k++)
            (first, second) = ((first + second) / 2, (first + second) / 2);
        Assert.Equal("500000 * x + 1000000 * y", $"{sum}");
        _model.Add(first == 1);
        _model.Minimize((sum / 500_000) + Square(_y));
        Solves(1.75);
    }

    [Fact]
    public void AModelPrintsAsAlgebra()
    {
        _x.SetBounds(0, null);
        _model.Add("budget", _x + (2 * (_y - 1)) <= new Parameter("limit"));
        _model.Maximize(Log(_x) - (0.5 * Square(_y)));
        Assert.Equal("maximize Log(x) - 0.5 * Square(y)\nsubject to\n  budget: x + 2 * y - 2 <= limit\n  x >= 0", $"{_model}");
    }

    private void Solves(double optimum)
    {
        ModelResult result = _model.Solve();
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Expect.Near(optimum, result.Objective);
    }
}
