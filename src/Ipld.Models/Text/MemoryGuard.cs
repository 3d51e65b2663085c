namespace Ipld.Models.Text;

/// <summary>Refuses a job that cannot fit before any time is spent on it.</summary>
internal static class MemoryGuard
{
    public static double Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static string Size(double bytes) => bytes < 1e9 ? Invariant($"{bytes / 1e6:N0} MB") : Invariant($"{bytes / 1e9:N1} GB");

    /// <exception cref="InsufficientMemoryException">The estimate exceeds the machine's or the container's memory.</exception>
    public static void Require(string job, double variables, double bytes)
    {
        if (bytes > Available)
            throw Refusal($"{job} needs about {Size(bytes)}, and this machine has {Size(Available)}.");
        if (variables > Array.MaxLength)
            throw Refusal($"{job} has {variables:N0} variables, and one process holds at most {Array.MaxLength:N0}.");
    }

    private static InsufficientMemoryException Refusal(FormattableString message) => new(Invariant(message));
}
