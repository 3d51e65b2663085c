// A host that uses a native library for itself, beside the solver. It prints what it finds, a line for each fact.
using System.Runtime.InteropServices;
using Ipld;

nint library = NativeLibrary.Load(args[1]);
try
{
    unsafe
    {
        switch (args[0])
        {
            case "openblas":
                ((delegate* unmanaged<int, void>)Export("openblas_set_num_threads"))(3);
                Solve(Backend.OpenBlas);
                Say("threads", ((delegate* unmanaged<int>)Export("openblas_get_num_threads"))());
                Say("copies", Mapped().Count(path => path.Contains("libopenblas", StringComparison.Ordinal)));
                break;
            case "mkl":
                Solve(Backend.Mkl);

                // Once a layer is in use, these calls change nothing and return it.
                Say("interface", ((delegate* unmanaged<int, int>)Export("MKL_Set_Interface_Layer"))(0));
                Say("threading", ((delegate* unmanaged<int, int>)Export("MKL_Set_Threading_Layer"))(1));
                break;
            case "affinity":
                SolveOnAnotherThreadToo();
                break;
            default:
                UseMpi(finalizesFirst: args[0] == "mpi-finalized");
                break;
        }
    }
}
catch (Exception error) when (error is InvalidOperationException or DllNotFoundException)
{
    Say("refused", error.Message);
}

nint Export(string name) => NativeLibrary.GetExport(library, name);

// Which processors each thread may use, before a sparse factor with supernodes and after it.
static void SolveOnAnotherThreadToo()
{
    static string Allowed() =>
        File.ReadLines("/proc/thread-self/status").Single(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal));
    static void Factor()
    {
        // A row for each point of a cubic grid, which holds it and its neighbours.
        const int Side = 16, Rows = Side * Side * Side;
        (int, int, double)[] entries =
        [
            .. from point in Enumerable.Range(0, Rows)
               from step in (int[])[0, 1, Side, Side * Side]
               select ((point + step) % Rows, point, 1.0),
        ];
        string before = Allowed();
        Problem problem = new();
        problem.AddRows(Rows, Limits.EqualTo(1));
        Linear cost = new([.. Enumerable.Range(0, Rows).Select(point => Math.Sin(point))]);
        problem.AddBlock(Rows, cost, new Box(0, 1), Coupling.FromMatrix(Matrix.FromEntries(Rows, Rows, entries)));
        Solution solution = problem.Solve(new() { Backend = Backend.OpenBlas, Master = MasterMethod.Cholesky, Threads = 1 });
        Say($"{solution.Status}", Allowed() == before ? "as it was" : Allowed());
    }

    Factor();
    Thread other = new(Factor);
    other.Start();
    other.Join();
}

// MPI_Init grants the lowest level of threading.
unsafe void UseMpi(bool finalizesFirst)
{
    delegate* unmanaged<int> finalize = (delegate* unmanaged<int>)Export("MPI_Finalize");
    ((delegate* unmanaged<nint, nint, int>)Export("MPI_Init"))(0, 0);
    if (finalizesFirst)
        finalize();
    using MpiRanks ranks = MpiRanks.Join();
    Say("this thread", TrySum(ranks));
    Thread other = new(() => Say("another thread", TrySum(ranks)));
    other.Start();
    other.Join();
    finalize();
    Say("finalized", TrySum(ranks));
}

static object TrySum(Ranks ranks)
{
    try
    {
        double[] ones = [1];
        ranks.Sum(ones);
        return ones[0];
    }
    catch (InvalidOperationException error)
    {
        return error.Message;
    }
}

// The least trace of a semidefinite matrix of order 40 whose first entry is 2. Its cone takes every dense routine.
static void Solve(Backend backend)
{
    const int Order = 40, Size = Order * (Order + 1) / 2;
    double[] costs = new double[Size];
    for (int column = 0; column < Order; column++)
        costs[SemidefiniteCone.Position(column, column)] = 1;
    Problem problem = new();
    problem.AddRows(1, Limits.EqualTo(2));
    problem.AddBlock(Size, new Linear(costs), new SemidefiniteCone(Order), Coupling.FromMatrix(Matrix.FromEntries(1, Size, [(0, 0, 1)])));
    Solution solution = problem.Solve(new() { Backend = backend, Threads = 1 });
    Say(solution.Backend, FormattableString.Invariant($"{solution.Status} {solution.Objective:F5}"));
}

static IEnumerable<string> Mapped() => File.ReadLines("/proc/self/maps").Select(line => line.Split(' ')[^1]).Distinct();

static void Say(string fact, object value) => Console.WriteLine($"{fact}: {value}");
