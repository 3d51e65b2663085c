using System.Runtime.InteropServices;

namespace Ipld.Benchmarks.Peers;

/// <summary>
/// Ipopt through its C interface, on the lifted form: a variable <c>z = dᵀx + μ</c> for each source makes the exact Hessian diagonal.
/// Variables are the flows and then the z; rows are the links in use and then the definitions of z.
/// </summary>
internal static unsafe partial class IpoptPeer
{
    private const string Library = "libipopt.so.1";
    private const int OutOfTime = -4;

    private static Lifted _model = null!;
    private static int _iterations;

    public static Answer? Solve(NumChecker checker, NumData data, double cap)
    {
        Lifted model = new(checker, data);
        _model = model;
        double[] x = StartingPoint(model);
        double[] multipliers = new double[model.RowLower.Length];
        double[] lower = new double[x.Length];
        double[] upper = [.. model.Targets.Select(_ => data.MaxRate), .. model.Offsets.Select(_ => 2e19)];
        int status = 0;
        double seconds = Bench.Seconds(() =>
        {
            nint problem = Create(
                x.Length, lower, upper, multipliers.Length, model.RowLower, model.RowUpper,
                jacobianEntries: model.Entries.Length, hessianEntries: x.Length, firstIndex: 0,
                &Objective, &Rows, &Gradient, &Jacobian, &Hessian);
            Configure(problem, cap);
            status = Run(problem, x, 0, out _, multipliers, 0, 0, 0);
        });

        double[] prices = new double[checker.Limits.Length];
        foreach ((int row, int link) in model.Links.Index())
            prices[link] = multipliers[row];
        double[] RatesOf(int source)
        {
            ReadOnlySpan<double> flows = x.AsSpan(source * (checker.Nodes - 1), checker.Nodes - 1);
            return [.. flows[..source], 0, .. flows[source..]];
        }

        return status == OutOfTime || seconds > cap ? null : new(seconds, _iterations, RatesOf, prices);
    }

    /// <summary>Each flow at its target, and each z at the value that this gives it.</summary>
    private static double[] StartingPoint(Lifted model)
    {
        double[] x = [.. model.Targets, .. model.Offsets];
        foreach ((int row, int column, double value) in model.Entries)
        {
            if (row >= model.Links.Length && column < model.Targets.Length)
                x[model.Targets.Length + row - model.Links.Length] -= value * x[column];
        }

        return x;
    }

    private static void Configure(nint problem, double cap)
    {
        _ = SetText(problem, "sb", "yes");
        _ = SetText(problem, "jac_c_constant", "yes");
        _ = SetText(problem, "jac_d_constant", "yes");
        _ = SetText(problem, "mu_strategy", "adaptive");
        _ = SetNumber(problem, "tol", 1e-9);
        _ = SetNumber(problem, "bound_relax_factor", 0);
        _ = SetNumber(problem, "max_cpu_time", 2 * cap);
        _ = SetInteger(problem, "print_level", 0);
        _ = SetCallback(problem, &Count);
    }

    [UnmanagedCallersOnly]
    private static int Objective(int size, double* x, int isNew, double* value, nint user)
    {
        *value = 0;
        for (int j = 0; j < size; j++)
        {
            if (j < _model.Targets.Length)
                *value += _model.Penalty / 2 * (x[j] - _model.Targets[j]) * (x[j] - _model.Targets[j]);
            else
                *value -= Math.Log(x[j]);
        }

        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Gradient(int size, double* x, int isNew, double* gradient, nint user)
    {
        for (int j = 0; j < size; j++)
            gradient[j] = j < _model.Targets.Length ? _model.Penalty * (x[j] - _model.Targets[j]) : -1 / x[j];
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Rows(int size, double* x, int isNew, int count, double* rows, nint user)
    {
        new Span<double>(rows, count).Clear();
        foreach ((int row, int column, double value) in _model.Entries)
            rows[row] += value * x[column];
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Jacobian(int size, double* x, int isNew, int count, int entries, int* rows, int* columns, double* values, nint user)
    {
        for (int k = 0; k < entries; k++)
        {
            if (values is null)
                (rows[k], columns[k], _) = _model.Entries[k];
            else
                values[k] = _model.Entries[k].Value;
        }

        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Hessian(
        int size, double* x, int isNew, double scale, int count, double* multipliers, int areNew,
        int entries, int* rows, int* columns, double* values, nint user)
    {
        for (int j = 0; j < size; j++)
        {
            if (values is null)
                rows[j] = columns[j] = j;
            else
                values[j] = scale * (j < _model.Targets.Length ? _model.Penalty : 1 / (x[j] * x[j]));
        }

        return 1;
    }

    // Ipopt passes more arguments than these, which the C calling convention lets a callee ignore.
    [UnmanagedCallersOnly]
    private static int Count(int mode, int iteration)
    {
        _iterations = iteration;
        return 1;
    }

    [LibraryImport(Library, EntryPoint = "CreateIpoptProblem")]
    private static partial nint Create(
        int size, Span<double> lower, Span<double> upper, int rows, Span<double> rowLower, Span<double> rowUpper,
        int jacobianEntries, int hessianEntries, int firstIndex,
        delegate* unmanaged<int, double*, int, double*, nint, int> objective,
        delegate* unmanaged<int, double*, int, int, double*, nint, int> rowValues,
        delegate* unmanaged<int, double*, int, double*, nint, int> gradient,
        delegate* unmanaged<int, double*, int, int, int, int*, int*, double*, nint, int> jacobian,
        delegate* unmanaged<int, double*, int, double, int, double*, int, int, int*, int*, double*, nint, int> hessian);

    [LibraryImport(Library, EntryPoint = "AddIpoptStrOption", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetText(nint problem, string key, string value);

    [LibraryImport(Library, EntryPoint = "AddIpoptNumOption", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetNumber(nint problem, string key, double value);

    [LibraryImport(Library, EntryPoint = "AddIpoptIntOption", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetInteger(nint problem, string key, int value);

    [LibraryImport(Library, EntryPoint = "SetIntermediateCallback")]
    private static partial int SetCallback(nint problem, delegate* unmanaged<int, int, int> callback);

    [LibraryImport(Library, EntryPoint = "IpoptSolve")]
    private static partial int Run(
        nint problem, Span<double> x, nint rows, out double objective,
        Span<double> multipliers, nint lowerDuals, nint upperDuals, nint user);

    /// <summary>
    /// The instance written out entry by entry. Unused links are left out, since empty equations would make Ipopt's matrix singular.
    /// </summary>
    private sealed class Lifted
    {
        public Lifted(NumChecker checker, NumData data)
        {
            Links = [.. Enumerable.Range(0, checker.Limits.Length).Where(link => checker.Limits[link].Upper > 0)];
            Penalty = data.Penalty;
            Offsets = [.. Enumerable.Range(0, checker.Sources).Select(data.Offset)];
            RowLower = [.. Links.Select(link => checker.Limits[link].Lower), .. Offsets];
            RowUpper = [.. Links.Select(link => checker.Limits[link].Upper), .. Offsets];
            List<(int, int, double)> entries = [];
            List<double> targets = [];
            for (int source = 0; source < checker.Sources; source++)
            {
                Dictionary<int, (int Node, int Parent, int Link)> hops = checker.Routes(source).ToDictionary(hop => hop.Node);
                entries.Add((Links.Length + source, (checker.Sources * hops.Count) + source, 1));
                foreach (int destination in hops.Keys.Order())
                {
                    for (int node = destination; node != source; node = hops[node].Parent)
                        entries.Add((Array.BinarySearch(Links, hops[node].Link), targets.Count, 1));
                    entries.Add((Links.Length + source, targets.Count, -data.Worth(source, destination)));
                    targets.Add(data.Target(source, destination));
                }
            }

            Entries = [.. entries];
            Targets = [.. targets];
        }

        public int[] Links { get; }

        public double Penalty { get; }

        public double[] Offsets { get; }

        public double[] Targets { get; }

        public double[] RowLower { get; }

        public double[] RowUpper { get; }

        public (int Row, int Column, double Value)[] Entries { get; }
    }
}
