namespace Ipld.Benchmarks.Corpus;

/// <summary>A linear system <c>x′ = A·x + B·u</c>, and the problem of steering it to 0 by predictive control.</summary>
internal sealed record Plant(double[][] A, double[][] B)
{
    private int States => A.Length;

    private int Inputs => B[0].Length;

    /// <summary>A controller for masses on springs or for a random system, either of which may be unstable, over 5 to 200 steps.</summary>
    public static Chain Draw(Random random)
    {
        Plant plant = random.Chance(0.5)
            ? Masses(random.Next(2, 7), timeStep: random.Uniform(0.1, 0.5), damping: random.Pick(0.99, 0.9, 1, 1.05))
            : Dense(random, random.Next(2, 11), radius: random.Pick(0.5, 0.9, 1, 1.1, 1.25));
        int steps = (int)Math.Round(random.LogUniform(5, 200));
        double[] start = [.. plant.A.Select(_ => random.Uniform(-1, 1))];
        double inputWeight = random.Pick(0.01, 0.1, 1);

        // The limits are those of a run that is known, so the problem is feasible. The input's often binds.
        double mostInput = plant.Simulate(start, steps, double.PositiveInfinity).Input * random.Uniform(0.3, 1.2);
        while (plant.Simulate(start, steps, mostInput).State > 10 * plant.Simulate(start, steps, double.PositiveInfinity).State)
            mostInput *= 1.3;
        double mostState = plant.Simulate(start, steps, mostInput).State * random.Pick(1.1, 4, 1e6, double.PositiveInfinity);
        mostInput *= random.Pick(1.05, 1.05, 1.05, double.PositiveInfinity);
        return Chain.InDrawnUnits(plant.Control(start, steps, inputWeight, mostInput, mostState), random);
    }

    /// <summary>
    /// The same controller for the least sum of magnitudes, which is a linear program. Each variable is the difference of two that are not
    /// negative. Infinite limits become very loose ones, so that any prices give a finite bound.
    /// </summary>
    public static Chain DrawLinear(Random random)
    {
        QuadraticProgramData squares = Draw(random).Natural;
        int count = squares.Costs.Count;
        double[] weights = [.. squares.Hessian.Select(entry => entry.Value)];
        double[] most = [.. squares.Upper.Select(limit => Math.Min(limit, 1e4))];
        QuadraticProgramData magnitudes = squares with
        {
            Costs = [.. weights, .. weights],
            Hessian = [],
            Constraints = [.. squares.Constraints, .. squares.Constraints.Select(entry => (entry.Row, count + entry.Column, -entry.Value))],
            Lower = new double[2 * count],
            Upper = [.. most, .. most],
        };
        return Chain.InDrawnUnits(magnitudes, random);
    }

    /// <summary>A row of masses between two walls. An actuator between each two neighbours pulls one and pushes the other.</summary>
    /// <param name="count">The number of masses. The state is their positions, and then their speeds.</param>
    /// <param name="timeStep">The length of a step of the semi-implicit Euler method.</param>
    /// <param name="damping">What a step multiplies each speed by.</param>
    public static Plant Masses(int count, double timeStep, double damping)
    {
        double[][] a = Zeros(2 * count, 2 * count), b = Zeros(2 * count, count - 1);
        for (int mass = 0; mass < count; mass++)
        {
            int speed = count + mass;
            (a[speed][speed], a[speed][mass]) = (damping, -2 * timeStep);
            if (mass > 0)
                (a[speed][mass - 1], b[speed][mass - 1]) = (timeStep, mass == 1 ? -timeStep : -0.5 * timeStep);
            if (mass < count - 1)
                (a[speed][mass + 1], b[speed][mass]) = (timeStep, timeStep);
            a[mass] = [.. a[speed].Select((entry, j) => (j == mass ? 1 : 0) + (timeStep * entry))];
            b[mass] = [.. b[speed].Select(entry => timeStep * entry)];
        }

        return new(a, b);
    }

    /// <summary>
    /// Minimises <c>½ Σ (|x|² + inputWeight·|u|²)</c>. Each step's variables are its inputs, and then the state that they lead to.
    /// </summary>
    /// <param name="drift">The state after the first step if its inputs were 0. All other right-hand sides are 0.</param>
    /// <param name="steps">The horizon.</param>
    /// <param name="inputWeight">The weight of the inputs in the objective.</param>
    /// <param name="mostInput">The largest magnitude of an input.</param>
    /// <param name="mostState">The largest magnitude of a state.</param>
    public QuadraticProgramData Control(double[] drift, int steps, double inputWeight, double mostInput, double mostState)
    {
        int width = Inputs + States;
        List<(int Row, int Column, double Value)> entries = [];
        for (int row = 0; row < steps * States; row++)
        {
            (int step, int state) = Math.DivRem(row, States);
            entries.Add((row, (step * width) + Inputs + state, 1));
            entries.AddRange(B[state].Select((entry, input) => (row, (step * width) + input, -entry)));
            if (step > 0)
                entries.AddRange(A[state].Select((entry, before) => (row, (step * width) - States + before, -entry)));
        }

        bool[] isInput = [.. Enumerable.Range(0, steps * width).Select(j => j % width < Inputs)];
        double[] sides = [.. drift, .. new double[(steps - 1) * States]];
        double[] most = [.. isInput.Select(input => input ? mostInput : mostState)];
        return new()
        {
            Costs = new double[isInput.Length],
            Hessian = [.. isInput.Select((input, j) => (j, j, input ? inputWeight : 1))],
            Constraints = entries.FindAll(entry => entry.Value != 0),
            RowLower = sides,
            RowUpper = sides,
            Lower = [.. most.Select(limit => -limit)],
            Upper = most,
        };
    }

    public static double[] Times(double[][] matrix, double[] vector) => Array.ConvertAll(matrix, row => Dot(row, vector));

    /// <summary>A random system with about this spectral radius.</summary>
    private static Plant Dense(Random random, int states, double radius)
    {
        const int Powers = 64;
        double[][] Drawn(int columns) => [.. Zeros(states, columns).Select(row => row.Select(_ => random.Uniform(-1, 1)).ToArray())];
        double[][] a = Drawn(states), power = a;
        for (int exponent = 1; exponent < Powers; exponent *= 2)
            power = Times(power, power);
        double scale = radius / Math.Pow(power.Max(row => row.Max(Math.Abs)), 1.0 / Powers);
        return new([.. a.Select(row => row.Select(entry => scale * entry).ToArray())], Drawn(random.Next((states + 2) / 3, states + 1)));
    }

    private static double[][] Zeros(int rows, int columns) => [.. Enumerable.Range(0, rows).Select(_ => new double[columns])];

    private static double[][] Transposed(double[][] matrix) => [.. matrix[0].Select((_, j) => matrix.Select(row => row[j]).ToArray())];

    private static double Dot(double[] left, double[] right) => System.Numerics.Tensors.TensorPrimitives.Dot<double>(left, right);

    private static double[][] Times(double[][] left, double[][] right)
    {
        double[][] columns = Transposed(right);
        return Array.ConvertAll(left, row => Times(columns, row));
    }

    /// <summary>The largest input and state of a run under <see cref="Gains"/>, with each input cut off at a limit.</summary>
    private (double Input, double State) Simulate(double[] drift, int steps, double mostInput)
    {
        (double largestInput, double largestState) = (0, 0);
        for (int step = 0; step < steps; step++)
        {
            double[] state = [.. drift];
            for (int input = 0; input < Inputs; input++)
            {
                double push = Math.Clamp(-Dot(Gains[input], state), -mostInput, mostInput);
                largestInput = Math.Max(largestInput, Math.Abs(push));
                for (int i = 0; i < States; i++)
                    state[i] += B[i][input] * push;
            }

            (largestState, drift) = (Math.Max(largestState, state.Max(Math.Abs)), Times(A, state));
        }

        return (largestInput, largestState);
    }

    /// <summary>
    /// The linear-quadratic regulator for unit weights, by Riccati's recursion. Each input acts on what those before it leave.
    /// </summary>
    private double[][] Gains => field ??= FindGains();

    private double[][] FindGains()
    {
        const int Rounds = 60;
        double[][] value = Zeros(States, States), gains = new double[Inputs][], pushes = Transposed(B);
        for (int round = 0; round < Rounds; round++)
        {
            value = Times(Transposed(A), Times(value, A));
            value = [.. value.Select((row, i) => row.Select((entry, j) => (0.5 * (entry + value[j][i])) + (i == j ? 1 : 0)).ToArray())];
            for (int input = Inputs - 1; input >= 0; input--)
            {
                double[] pull = Times(value, pushes[input]);
                double curvature = 1 + Dot(pull, pushes[input]);
                double[] gain = gains[input] = [.. pull.Select(entry => entry / curvature)];
                value = [.. value.Select((row, i) => row.Select((entry, j) => entry - (pull[i] * gain[j])).ToArray())];
            }
        }

        return gains;
    }
}
