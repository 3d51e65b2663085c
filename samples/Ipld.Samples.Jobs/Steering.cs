using Ipld.Algebra;
using static Ipld.Algebra.Functions;

namespace Ipld.Samples.Jobs;

/// <summary>
/// Predictive control of a plant whose next state is <c>A·state + B·input</c>. Each tick sets the state and solves again.
/// </summary>
public static class Steering
{
    public static Model Build(double[][] a, double[][] b, Parameter[] measured, int horizon)
    {
        Model model = new();
        Expression[] state = measured;
        for (int step = 0; step < horizon; step++)
        {
            Variable[] input = model.AddVariables($"input[{step}]", b[0].Length, lower: -0.5, upper: 0.5);
            Variable[] next = model.AddVariables($"state[{step}]", a.Length, lower: -4, upper: 4);
            for (int i = 0; i < next.Length; i++)
                model.Add($"dynamics[{step}][{i}]", next[i] == Dot(a[i], state) + Dot(b[i], input));
            model.AddToObjective((SumSquares(next) + (0.1 * SumSquares(input))) / 2);
            state = next;
        }

        return model;
    }
}
