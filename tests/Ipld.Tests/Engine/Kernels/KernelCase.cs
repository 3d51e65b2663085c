using Ipld.Blocks.Batches;
using Ipld.Numerics;

namespace Ipld.Tests.Engine.Kernels;

/// <summary>Random variables in a box, of one length, for kernels to be run on at one vector width.</summary>
internal sealed class KernelCase : IDisposable
{
    private const double Guard = 12345;

    private readonly BufferPool _pool = new();
    private readonly List<Buffer<double>> _made = [];
    private readonly Random _random;
    private readonly int _width;

    public KernelCase(int width, int length)
    {
        _width = width;
        _random = new(length);
        Variables = [.. Enumerable.Range(0, length).Select(_ => DrawVariable())];
        Box = new(Make((v, _) => v.X), Make((v, _) => v.Lower), Make((v, _) => v.Upper), Duals(1), Duals(-1));
    }

    public Variable[] Variables { get; }

    public BoxView Box { get; }

    public int Length => Variables.Length;

    public Barrier[] Barriers => [.. Variables.SelectMany(v => v.Barriers)];

    /// <summary>The kernels that have been run.</summary>
    public HashSet<Type> Seen { get; } = [];

    public Totals<double> Run<TKernel>(TKernel kernel)
        where TKernel : struct, IKernel
    {
        Seen.Add(typeof(TKernel).IsGenericType ? typeof(TKernel).GetGenericTypeDefinition() : typeof(TKernel));
        return _width switch
        {
            8 => Kernel.Run<TKernel, Lanes512>(Length, kernel),
            4 => Kernel.Run<TKernel, Lanes256>(Length, kernel),
            2 => Kernel.Run<TKernel, Lanes128>(Length, kernel),
            _ => Kernel.Run<TKernel, Lanes64>(Length, kernel),
        };
    }

    /// <summary>So many random numbers for each variable.</summary>
    public Buffer<double> Draw(double low = -1, double high = 1, int each = 1) => Make(_random.Vector(each * Length, low, high));

    public Buffer<double> Make(Func<Variable, int, double> formula) => Make(Variables.Select(formula));

    public Buffer<double> Copy(Buffer<double> source) => Make(source.Span.ToArray());

    public Buffer<float> AffineSteps()
    {
        Buffer<float> steps = _pool.Take<float>(Length);
        Array.ConvertAll(Variables, v => (float)v.Affine).CopyTo(steps.Span);
        return steps;
    }

    /// <summary>Memory of any kind and length, filled with ones so that nothing can count on zeros.</summary>
    public Buffer<T> Room<T>(int count)
        where T : unmanaged
    {
        Buffer<T> room = _pool.Take<T>(count);
        System.Runtime.InteropServices.MemoryMarshal.AsBytes(room.Span).Fill(byte.MaxValue);
        return room;
    }

    public void Each(Buffer<double> actual, Func<Variable, int, double> formula) =>
        Expect.Near([.. Variables.Select(formula)], actual, 1e-12);

    public void Sum(double actual, Func<Variable, int, double> formula) => Expect.Near(Variables.Select(formula).Sum(), actual, 1e-12);

    public void Max(double actual, Func<Variable, int, double> formula) =>
        Expect.Near(Variables.Select(formula).Append(0).Max(), actual, 1e-12);

    public unsafe void CheckGuards() => Assert.All(_made, buffer => Assert.Equal(Guard, buffer.Pointer[buffer.Length]));

    public void Dispose() => _pool.Dispose();

    private Buffer<double> Duals(int sign) => Make((v, _) => v.Barriers.Where(b => b.Sign == sign).Sum(b => b.Dual));

    private Buffer<double> Make(IEnumerable<double> values)
    {
        double[] guarded = [.. values, Guard];
        Buffer<double> buffer = _pool.Take<double>(guarded.Length);
        guarded.CopyTo(buffer.Span);
        _made.Add(buffer.First(guarded.Length - 1));
        return _made[^1];
    }

    private Variable DrawVariable()
    {
        double x = _random.Between(-1, 1);
        int kind = _random.Next(6);
        if (kind == 3)
            return new(x, x, x, 0, 0, []);

        double lower = kind is 0 or 1 ? double.NegativeInfinity : x - _random.Between(0.1, 1);
        double upper = kind is 0 or 2 ? double.PositiveInfinity : x + _random.Between(0.1, 1);
        double affine = _random.Next(-64, 64) / 64.0;
        double step = _random.Between(-1, 1);
        Barrier below = new(1, x - lower, _random.Between(0.1, 2), affine, step);
        Barrier above = new(-1, upper - x, _random.Between(0.1, 2), -affine, -step);
        return new(x, lower, upper, affine, step, [.. ((Barrier[])[below, above]).Where(side => double.IsFinite(side.Slack))]);
    }
}

/// <summary>A variable, with an affine step and a corrected one.</summary>
internal sealed record Variable(double X, double Lower, double Upper, double Affine, double Step, Barrier[] Barriers)
{
    public bool IsFixed => Lower == Upper;

    public double Width => Upper - Lower;

    public double Clamp(double value) => Math.Clamp(value, Lower, Upper);

    /// <summary>How far it can move downhill on this slope.</summary>
    public double Room(double slope) => slope > 0 ? X - Lower : Upper - X;

    public double Gradient(ComplementarityTarget target) => Barriers.Sum(b => -b.Sign * b.Aim(target) / b.Slack);
}

/// <summary>One bound, from <c>slack·Δdual + dual·Δslack = aim − slack·dual</c>.</summary>
internal sealed record Barrier(int Sign, double Slack, double Dual, double AffineSlack, double StepSlack)
{
    public double AffineDual => ((-Slack * Dual) - (Dual * AffineSlack)) / Slack;

    public double Aim(ComplementarityTarget target) => target.Centre - (target.Weight * AffineSlack * AffineDual);

    public double StepDual(ComplementarityTarget target) => (Aim(target) - (Slack * Dual) - (Dual * StepSlack)) / Slack;
}
