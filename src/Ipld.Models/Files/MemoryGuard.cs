namespace Ipld.Models.Files;

/// <summary>Refuses a job that cannot fit before any time is spent on it.</summary>
internal static class MemoryGuard
{
    /// <exception cref="InsufficientMemoryException">The estimate exceeds the machine's or the container's memory.</exception>
    public static void Require(string job, double variables, double bytes)
    {
        double available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (bytes > available)
            throw Refusal($"{job} needs about {bytes / 1e9:N1} GB, and this machine has {available / 1e9:N1} GB.");
        if (variables > Array.MaxLength)
            throw Refusal($"{job} has {variables:N0} variables, and one process holds at most {Array.MaxLength:N0}.");
    }

    private static InsufficientMemoryException Refusal(FormattableString message) => new(Invariant(message));
}
