using System.Runtime.InteropServices;

namespace Ipld.Mpi;

/// <summary>
/// Puts the process's signal handlers back when it is disposed of. MPI's transports install their own as they load, and
/// a null reference would then end the process instead of throwing.
/// </summary>
internal sealed partial class KeptSignals : IDisposable
{
    private const int Hangup = 1, IllegalInstruction = 4, Abort = 6, BusError = 7, Arithmetic = 8, Segmentation = 11;

    // More than a struct sigaction takes in any C library.
    private const int ActionBytes = 256;

    private readonly Dictionary<int, byte[]> _actions = [];

    public KeptSignals()
    {
        if (!OperatingSystem.IsLinux())
            return;
        foreach (int signal in (int[])[Hangup, IllegalInstruction, Abort, BusError, Arithmetic, Segmentation])
        {
            byte[] action = new byte[ActionBytes];
            if (Swap(signal, null, action) == 0)
                _actions[signal] = action;
        }
    }

    public void Dispose()
    {
        foreach ((int signal, byte[] action) in _actions)
            _ = Swap(signal, action, null);
    }

    [LibraryImport("libc", EntryPoint = "sigaction")]
    private static partial int Swap(int signal, [In] byte[]? next, [Out] byte[]? previous);
}
