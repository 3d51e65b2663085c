using Ipld.Blocks.Batches;
using Ipld.Numerics;

namespace Ipld.Tests.Engine.Kernels;

/// <summary>The formulas of the kernels for bounds.</summary>
internal static class BoxChecks
{
    public static void Invert(KernelCase c)
    {
        Buffer<double> curvature = c.Draw(0.1, 2);
        Buffer<double> inverse = c.Draw();
        Totals<double> totals = c.Run(new BoxKernels.Invert(c.Box, Operand.One, curvature, Operand.One, 1e-9, inverse));
        c.Each(inverse, (v, j) => v.IsFixed ? 0 : 1 / (1 + curvature[j] + v.Barriers.Sum(b => b.Dual / b.Slack)));
        c.Sum(totals.Sum, (v, _) => v.Barriers.Sum(b => b.Dual * b.Slack));
    }

    public static void Predict(KernelCase c)
    {
        Buffer<double> direction = c.Make((v, _) => v.Affine - 0.25);
        Buffer<double> change = c.Make((_, _) => 0.25);
        Buffer<double> centre = c.Draw();
        Totals<double> totals = c.Run(new BoxKernels.Predict(c.Box, direction, c.AffineSteps(), change, centre));
        c.Each(direction, (v, _) => v.Affine);
        c.Each(change, (v, _) => v.Gradient(new(0, 1)));
        c.Each(centre, (v, _) => v.Gradient(new(1, 0)));
        Expect.Near(c.Barriers.Sum(b => b.Dual * b.AffineSlack), totals.Sum, 1e-12);
        Expect.Near(c.Barriers.Sum(b => b.AffineDual * b.AffineSlack), totals.SecondSum, 1e-12);
        Expect.Near(c.Barriers.Select(b => -b.AffineSlack / b.Slack).Append(0).Max(), totals.Max, 1e-12);
        Expect.Near(c.Barriers.Select(b => -b.AffineDual / b.Dual).Append(1).Max(), Math.Max(1, totals.SecondMax), 1e-12);
    }

    public static void CorrectAndMove(KernelCase c)
    {
        ComplementarityTarget target = new(0.3, 0.8);
        Buffer<float> affine = c.AffineSteps();
        Buffer<double> gradient = c.Make((_, _) => 2);
        Buffer<double> direction = c.Make((v, _) => v.Affine);
        c.Run(new BoxKernels.AddGradient(c.Box, affine, target, gradient));
        c.Each(gradient, (v, _) => 2 + v.Gradient(target));

        BoundShifts shifts = new(c.Make((_, _) => 0.2), c.Make((_, _) => -0.1));
        double StepDual(Barrier b) => b.StepDual(target) + ((b.Sign > 0 ? 0.2 : -0.1) / b.Slack);
        Buffer<double> change = c.Make((v, _) => v.Step - v.Affine);
        Totals<double> totals = c.Run(new BoxKernels.Correct(c.Box, direction, affine, target, shifts, change));
        c.Each(direction, (v, _) => v.Step);
        Expect.Near(c.Barriers.Select(b => -b.StepSlack / b.Slack).Append(0).Max(), totals.Max, 1e-12);
        Expect.Near(c.Barriers.Select(b => -StepDual(b) / b.Dual).Append(0).Max(), totals.SecondMax, 1e-12);

        double Moved(Variable v, int sign) => v.Barriers.Where(b => b.Sign == sign).Sum(b => b.Dual + (0.01 * StepDual(b)));
        c.Run(new BoxKernels.Move(c.Box, direction, affine, new(0.05, 0.01, target), shifts));
        c.Each(c.Box.X, (v, _) => v.X + (0.05 * v.Step));
        c.Each(c.Box.LowerDuals, (v, _) => Moved(v, 1));
        c.Each(c.Box.UpperDuals, (v, _) => Moved(v, -1));
    }

    public static void ShiftTargets(KernelCase c)
    {
        StepLengths trial = new(0.9, 0.6, new(0.03, 0.8));
        double Shift(Barrier b)
        {
            double product = (b.Slack + (0.9 * b.StepSlack)) * (b.Dual + (0.6 * b.StepDual(trial.Target)));
            return Math.Max(Math.Clamp(product, 0.003, 0.3) - product, -0.3);
        }

        (Buffer<double> lower, Buffer<double> upper, Buffer<double> gradient) = (c.Draw(), c.Draw(), c.Draw());
        c.Run(new TargetShifts.Recentre(c.Box, c.Make((v, _) => v.Step), c.AffineSteps(), trial, BoundShifts.None, lower, upper));
        c.Each(lower, (v, _) => v.Barriers.Where(b => b.Sign > 0).Sum(Shift));
        c.Each(upper, (v, _) => v.Barriers.Where(b => b.Sign < 0).Sum(Shift));
        c.Run(new TargetShifts.GradientOfChange(c.Box, BoundShifts.None, new(lower, upper), gradient));
        c.Each(gradient, (v, _) => v.Barriers.Sum(b => -b.Sign * Shift(b) / b.Slack));
    }

    public static void AddNormGradient(KernelCase c)
    {
        Buffer<double> units = c.Draw(0.1, 1);
        Buffer<double> gradient = c.Make((_, _) => 2);
        c.Run(new BoxKernels.AddNormGradient(c.Box.X, units, 3, gradient));
        c.Each(gradient, (v, j) => 2 + (3 * Math.Clamp(v.X / units[j], -1, 1) / units[j]));
    }

    public static void MiddleAndEnter(KernelCase c)
    {
        c.Run(new BoxStartKernels.Middle(c.Box, Operand.One));
        c.Each(c.Box.X, (v, _) => double.IsFinite(v.Width) ? (v.Lower + v.Upper) / 2 : 0);

        Buffer<double> wish = c.Draw(-2, 2);
        double Margin(Variable v) => double.IsFinite(v.Width) ? 0.1 * v.Width : 1;
        double Inside(Variable v, int j) => Math.Clamp(wish[j], v.Lower + Margin(v), v.Upper - Margin(v));
        Assert.Equal(c.Barriers.Length, c.Run(new BoxStartKernels.Enter(c.Box, wish, Operand.One, 0.1, trusted: false)).Sum);
        c.Each(c.Box.X, Inside);
        c.Run(new BoxStartKernels.Enter(c.Box, wish, Operand.One, 0.1, trusted: true));
        c.Each(c.Box.X, (v, j) => v.Lower < wish[j] && wish[j] < v.Upper ? wish[j] : Inside(v, j));
    }

    public static void ReachAndLoosen(KernelCase c)
    {
        Buffer<double> gradient = c.Draw();
        Buffer<double> curvature = c.Draw(0, 1);
        double Room(Variable v) => v.IsFixed ? 0 : v.Barriers.Select(b => b.Slack).DefaultIfEmpty(Math.Max(1, Math.Abs(v.X))).Min();
        double reach = c.Run(new BoxStartKernels.Reach(c.Box, Operand.One, gradient, Operand.One, curvature)).Sum;
        c.Sum(reach, (v, j) => (Room(v) * Math.Abs(gradient[j])) + (Room(v) * Room(v) * (1 + curvature[j])));

        const double T = 0.01;
        c.Make((v, _) => v.Clamp(-9)).CopyTo(c.Box.X);
        double Margin(Variable v, int j) => Math.Min(
            T / (Math.Abs(gradient[j]) + Math.Sqrt(T * (1 + curvature[j]))), 0.1 * Math.Min(v.Width, Math.Max(1, Math.Abs(v.Clamp(-9)))));
        c.Run(new BoxStartKernels.Loosen(c.Box, Operand.One, gradient, Operand.One, curvature, new(T, Reach: 0.1)));
        c.Each(c.Box.X, (v, j) => Math.Max(-9, v.Lower + Margin(v, j)));
    }

    public static void Balance(KernelCase c)
    {
        Buffer<double> pull = c.Draw(-1, 3);
        double Whole(Variable v, int j) => pull[j] + (2 / v.Upper);
        double failures = c.Run(new BoxStartKernels.Balance(c.Box, pull)).Sum;
        c.Each(c.Box.X, (v, j) => 1 / Whole(v, j));
        c.Sum(failures, (v, j) => v.Lower == 0 && Whole(v, j) > 0 ? 0 : 1);
    }

    public static void CentreAndVerify(KernelCase c)
    {
        c.Run(new BoxStartKernels.Centre(c.Box, 3));
        c.Each(c.Box.LowerDuals, (v, _) => v.Barriers.Where(b => b.Sign > 0).Sum(b => 3 / b.Slack));
        c.Each(c.Box.UpperDuals, (v, _) => v.Barriers.Where(b => b.Sign < 0).Sum(b => 3 / b.Slack));

        Buffer<double> x = c.Box.X;
        c.Draw(-3, 3).CopyTo(x);
        Totals<double> totals = c.Run(new BoxStartKernels.Verify(c.Box));
        c.Max(totals.Max + totals.Sum, (v, j) => Math.Abs(x[j] - v.Clamp(x[j])));
        x.Span[Math.Max(0, c.Length - 1)..].Fill(double.PositiveInfinity);
        Assert.Equal(c.Length > 0, double.IsNaN(c.Run(new BoxStartKernels.Verify(c.Box)).Sum));
    }

    public static void ProjectedStep(KernelCase c)
    {
        Buffer<double> curvature = c.Draw(0.5, 2);
        Buffer<double> gradient = c.Draw();
        Buffer<double> inverse = c.Draw();
        Buffer<double> direction = c.Draw();
        Buffer<double> free = c.Draw();
        double Minimiser(Variable v, int j) => v.X - (gradient[j] / curvature[j]);
        bool IsActive(Variable v, int j) => v.Clamp(Minimiser(v, j)) != Minimiser(v, j);
        double Start(Variable v, int j) => IsActive(v, j) ? v.Clamp(Minimiser(v, j)) : v.X;
        c.Sum(c.Run(new ProjectedKernels.IdentifyActiveSet(c.Box, curvature, gradient, c.Box.X)).Sum, (v, j) => IsActive(v, j) ? 1 : 0);
        c.Each(c.Box.X, Start);

        c.Run(new ProjectedKernels.Invert(c.Box, Operand.One, curvature, inverse));
        c.Each(inverse, (v, j) => v.IsFixed ? 0 : (IsActive(v, j) ? 1e-12 : 1) / (1 + curvature[j]));
        direction.CopyTo(free);
        c.Run(new ProjectedKernels.KeepFree(c.Box, free));
        c.Each(free, (v, j) => IsActive(v, j) ? 0 : direction[j]);
        c.Run(new ProjectedKernels.Move(c.Box, direction));
        c.Each(c.Box.X, (v, j) => v.Clamp(Start(v, j) + direction[j]));
    }

    public static void ProjectedStepOfPositiveVariables(KernelCase c)
    {
        Buffer<double> before = c.Draw(0.1, 1);
        Buffer<double> direction = c.Draw();
        BoxView box = c.Box with { X = c.Copy(before), Lower = Operand.Zero, Upper = Operand.One };
        double After(int j) => Math.Clamp(before[j] + direction[j], 0.3 * before[j], 1);
        c.Max(c.Run(new ProjectedKernels.MovePositive(box, direction)).Max, (_, j) => Math.Abs((After(j) / before[j]) - 1));
        c.Each(box.X, (_, j) => After(j));
    }

    public static void DropSmallSlopes(KernelCase c)
    {
        Buffer<double> slopes = c.Draw();
        Buffer<double> magnitudes = c.Draw(0.1, 3);
        Buffer<double> gradient = c.Copy(slopes);
        Buffer<double> curvature = c.Make((_, j) => j % 3 == 0 ? 1 : 0);
        bool IsUnstopped(Variable v, int j) => curvature[j] == 0 && double.IsInfinity(v.Room(slopes[j]));
        double Dropped(Variable v, int j) => IsUnstopped(v, j) && Math.Abs(slopes[j]) < 0.5 * magnitudes[j] ? slopes[j] : 0;
        Totals<double> totals = c.Run(new ProofKernels.DropSmallSlopes(c.Box, Operand.One, curvature, magnitudes, 0.5, gradient));
        c.Each(gradient, (v, j) => slopes[j] - Dropped(v, j));
        c.Sum(totals.Sum, (v, j) => Math.Abs(Dropped(v, j) * v.X));
        c.Sum(totals.SecondSum, (v, j) => Math.Abs(Dropped(v, j)) * Math.Max(1, Math.Abs(v.X)));
        c.Max(totals.Max, (v, j) => IsUnstopped(v, j) ? Math.Abs(slopes[j]) / magnitudes[j] : 0);
    }

    public static void Recede(KernelCase c)
    {
        Buffer<double> units = c.Draw(0.1, 1);
        Buffer<double> ray = c.Draw();
        double RunOff(Variable v, int j) => double.IsInfinity(v.Room(-v.X)) ? Math.Abs(v.X) / units[j] : 0;
        c.Max(c.Run(new ProofKernels.ExtractRay(c.Box, units, 0.5, ray)).Max, RunOff);
        c.Each(ray, (v, j) => RunOff(v, j) > 0.5 ? v.X : 0);
    }
}
