using Ipld.Models.Text;

namespace Ipld.Cli.Commands;

/// <summary>The latest estimate of the memory that a run takes, to tell the user if it runs out.</summary>
internal sealed class MemoryNeed(string[] inputs)
{
    // Rough peaks: for each byte of a table that is read, what gzip or a workbook packs into a byte, and for each variable of a solve.
    private const double PerByteRead = 20, Packing = 6;
    public const double PerVariable = 300;

    private string _job = inputs is [] ? "Building the problem" : $"Reading {string.Join(" and ", inputs)}";
    private double _bytes = inputs.Where(File.Exists).Sum(ToRead);

    /// <summary>Threads that fail together do so in one exception.</summary>
    public static bool IsLack(Exception error) => error is AggregateException all
        ? all.InnerExceptions.Any(IsLack)
        : error is OutOfMemoryException and not InsufficientMemoryException;

    public void Expect(string job, double bytes) => (_job, _bytes) = (job, Math.Max(_bytes, bytes));

    public InsufficientMemoryException Refusal()
    {
        double available = MemoryGuard.Available;
        string need = _bytes > available
            ? $"about {MemoryGuard.Size(_bytes)}"
            : $"more than is free, though it was estimated at {MemoryGuard.Size(_bytes)}";
        return new($"the memory ran out. {_job} needs {need}, and this process may use {MemoryGuard.Size(available)}.");
    }

    private static double ToRead(string path) =>
        new FileInfo(path).Length * PerByteRead * (Path.GetExtension(path).ToLowerInvariant() is ".gz" or ".xlsx" ? Packing : 1);
}
