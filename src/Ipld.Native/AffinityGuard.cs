using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ipld.Native;

/// <summary>
/// Gives the calling thread back the processors that it had. If the environment asks OpenMP to bind threads, GNU's runtime pins the thread
/// that loads it, and every thread at its first parallel region, even a region of one thread. Those threads are the host's.
/// </summary>
internal readonly partial struct AffinityGuard : IDisposable
{
    private static readonly bool OpenMpMayBind = OperatingSystem.IsLinux()
        && Array.Exists(["OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"], name => Environment.GetEnvironmentVariable(name) is not null);

    private const int ThisThread = 0;

    private readonly Mask _mask;
    private readonly bool _isSaved;

    public AffinityGuard() => _isSaved = OpenMpMayBind && Get(ThisThread, Mask.Bytes, ref _mask[0]) == 0;

    public void Dispose()
    {
        if (_isSaved)
            _ = Set(ThisThread, Mask.Bytes, in _mask[0]);
    }

    [LibraryImport("libc", EntryPoint = "sched_getaffinity")]
    private static partial int Get(int thread, nuint bytes, ref byte mask);

    [LibraryImport("libc", EntryPoint = "sched_setaffinity")]
    private static partial int Set(int thread, nuint bytes, in byte mask);

    /// <summary>A bit for each of up to 4,096 processors.</summary>
    [InlineArray(Bytes)]
    private struct Mask
    {
        public const int Bytes = 512;

        private byte _first;
    }
}
