using Ipld.Blocks.Master;
using Ipld.Numerics;

namespace Ipld.Tests.Engine.Kernels;

/// <summary>The formulas of the masters' kernels.</summary>
internal static class MasterChecks
{
    public static void SearchDirection(KernelCase c)
    {
        (Buffer<double> preconditioned, Buffer<double> dualCurvature, Buffer<double> loadChange) = (c.Draw(), c.Draw(0, 1), c.Draw());
        Buffer<double> direction = c.Copy(c.Box.X), product = c.Copy(loadChange);
        c.Run(new Core.ConjugateGradients.Turn(preconditioned, 3, direction));
        c.Each(direction, (v, j) => preconditioned[j] + (3 * v.X));
        c.Sum(c.Run(new TightSystem.Curvature(direction, dualCurvature, product)).Sum, (_, j) => direction[j] * product[j]);
        c.Each(product, (_, j) => (dualCurvature[j] * direction[j]) - loadChange[j]);
    }

    public static void ConjugateStep(KernelCase c)
    {
        (Buffer<double> direction, Buffer<double> product, Buffer<double> before) = (c.Draw(), c.Draw(), c.Draw());
        Buffer<double> inverse = c.Make((_, j) => j % 3), strictness = c.Draw(1, 2);
        Buffer<double> change = c.Copy(c.Box.X), residuals = c.Copy(before), preconditioned = c.Draw();
        TightSystem.Advance step = new(3, direction, product, inverse, strictness, change, residuals, preconditioned);
        Totals<double> totals = c.Run(step);
        c.Each(change, (v, j) => v.X + (3 * direction[j]));
        c.Each(residuals, (_, j) => j % 3 == 0 ? 0 : before[j] - (3 * product[j]));
        c.Each(preconditioned, (_, j) => inverse[j] * residuals[j]);
        c.Sum(totals.Sum, (_, j) => residuals[j] * preconditioned[j]);
        c.Max(totals.Max, (_, j) => Math.Abs(residuals[j]) * strictness[j]);
    }

    public static void ErrorsOnAFace(KernelCase c)
    {
        FaceRows rows = new(c.Draw(each: FaceRows.Arrays), c.Length);
        (Buffer<double> tolerances, Buffer<double> prices, Buffer<double> loads) = (c.Draw(1, 2), c.Draw(-2, 2), c.Draw(-2, 2));
        foreach ((int j, Variable v) in c.Variables.Index())
            (rows.LeastLoad[j], rows.MostLoad[j], rows.LeastPrice[j], rows.MostPrice[j]) = (v.Lower, v.Upper, 0, 1);
        double Net(int j) => loads[j] - (rows.Curvature[j] * prices[j]);
        double Excess(Variable v, int j) => Net(j) - v.Clamp(Net(j));
        double Overshoot(int j) => rows.Stiffness[j] * (prices[j] - Math.Clamp(prices[j], 0, 1));

        Buffer<double> residual = c.Draw();
        Totals<double> errors = c.Run(new Face.Errors(rows, tolerances, prices, loads, residual));
        c.Each(residual, (v, j) => rows.Stiffness[j] < 0 ? 0 : Excess(v, j));
        c.Max(errors.Max, (_, j) => Math.Abs(residual[j]) / tolerances[j]);
        c.Max(errors.SecondMax, (v, j) => Math.Abs(rows.Stiffness[j] < 0 ? Excess(v, j) : Overshoot(j)) / tolerances[j]);
        double energy = c.Run(new Face.Energy(rows.Curvature, prices, loads)).Sum;
        c.Sum(energy, (_, j) => prices[j] * (loads[j] + (rows.Curvature[j] * prices[j])));
    }

    public static void LooseRows(KernelCase c)
    {
        (Buffer<double> inverse, Buffer<double> before, Buffer<double> loadChange) = (c.Draw(0, 1), c.Draw(), c.Draw());
        (Buffer<double> dualCurvature, Buffer<double> tolerances) = (c.Draw(0, 1), c.Draw(1, 2));
        Buffer<double> change = c.Draw(), prices = c.Copy(c.Box.X), residuals = c.Copy(before);
        c.Run(new MatrixFreeMaster.SolveLoose(inverse, residuals, change));
        c.Each(change, (_, j) => inverse[j] * before[j]);
        double worst = c.Run(new MatrixFreeMaster.Move(change, loadChange, dualCurvature, tolerances, prices, residuals)).Max;
        c.Each(prices, (v, j) => v.X + change[j]);
        c.Each(residuals, (_, j) => before[j] + loadChange[j] - (dualCurvature[j] * change[j]));
        c.Max(worst, (_, j) => Math.Abs(residuals[j]) / tolerances[j]);
    }
}
