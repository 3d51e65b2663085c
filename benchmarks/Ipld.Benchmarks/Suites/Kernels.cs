using BenchmarkDotNet.Attributes;
using Ipld.Blocks.Batches;
using Ipld.Numerics;

namespace Ipld.Benchmarks.Suites;

/// <summary>
/// The slave kernels on a block that is in cache: the same source one double at a time, and at the processor's full width.
/// </summary>
public class Kernels : IDisposable
{
    private const int Length = 2389;

    private readonly BufferPool _pool = new();
    private BoxView _box;
    private Buffer<double> _direction, _change, _output, _form;
    private Buffer<float> _affine;

    [Params("Quadratic", "Invert", "Woodbury", "Bound", "Predict", "Correct", "Move", "Projected")]
    public string Name { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        Random random = new(1);
        Buffer<double> Draw(double scale)
        {
            Buffer<double> buffer = _pool.Take<double>(Length);
            foreach (ref double value in buffer.Span)
                value = scale * (0.1 + (0.8 * random.NextDouble()));
            return buffer;
        }

        _box = new(Draw(1), Operand.Zero, Operand.One, Draw(1), Draw(1));
        _direction = Draw(0);
        _change = Draw(0);
        _output = Draw(1);
        _form = Draw(1);
        _affine = _pool.TakeCleared<float>(Length);
    }

    [Benchmark(Baseline = true)]
    public double Scalar() => Run(scalar: true);

    [Benchmark]
    public double Vector() => Run(scalar: false);

    public void Dispose()
    {
        _pool.Dispose();
        GC.SuppressFinalize(this);
    }

    private static double Time<TKernel>(bool scalar, TKernel kernel)
        where TKernel : struct, IKernel => (scalar ? Kernel.Run<TKernel, Lanes64>(Length, kernel) : Kernel.Run(Length, kernel)).Sum;

    // Steps of zero keep the state the same from call to call, and cost what any others do.
    private double Run(bool scalar) => Name switch
    {
        "Quadratic" => Time(scalar, new QuadraticTerm.Evaluation(Operand.One, _form, _box.X, _output, default)),
        "Invert" => Time(scalar, new BoxKernels.Invert(_box, Operand.One, Operand.Zero, Operand.One, 1e-9, _output)),
        "Woodbury" => Time(scalar, new DiagonalSystem.WeightedDot(_form, _box.X, _box.LowerDuals))
            + Time(scalar, new DiagonalSystem.Recover(_form, 2, _box.X, _box.LowerDuals, _output)),
        "Bound" => Time(scalar, new QuadraticTerm.Descent(_box, Operand.One, Operand.Infinity, _form)),
        "Predict" => Time(scalar, new BoxKernels.Predict(_box, _direction, _affine, _change, _output)),
        "Correct" => Time(scalar, new BoxKernels.AddGradient(_box, _affine, new(0.1, 1), _output))
            + Time(scalar, new BoxKernels.Correct(_box, _direction, _affine, new(0.1, 1), BoundShifts.None, _change)),
        "Projected" => Time(scalar, new ProjectedKernels.Invert(_box, Operand.One, Operand.Zero, _output))
            + Time(scalar, new ProjectedKernels.Move(_box, _direction)),
        _ => Time(scalar, new BoxKernels.Move(_box, _direction, _affine, default, BoundShifts.None)),
    };
}
