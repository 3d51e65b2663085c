using System.CommandLine.Parsing;
using System.IO.Hashing;
using System.Text;

namespace Ipld.Cli.Commands;

/// <summary>Each rank reads its own copy of the input. If one were out of date, they would solve a blend of two problems.</summary>
internal static class SameInput
{
    // Ranks exchange doubles, which hold a whole number of this many bits exactly.
    private const int ExactBits = 53;

    public static void Require(Ranks ranks, string[] files, IEnumerable<OptionResult?> flags)
    {
        if (ranks.Count == 1)
            return;

        // A file that is missing is for its reader to report.
        double fingerprint = Fingerprint(files, flags);
        double[] each = ranks.Gather(files.All(File.Exists) ? fingerprint : double.NaN);
        if (each.Any(double.IsNaN))
            return;

        int differing = Array.FindIndex(each, other => other != each[0]);
        if (differing > 0)
            throw new ArgumentException($"Ranks 0 and {differing} were given different files or flags for the model.");
    }

    private static double Fingerprint(string[] files, IEnumerable<OptionResult?> flags)
    {
        string settings = string.Join(' ', flags.Select(flag => flag is { Implicit: false } ? $"={string.Concat(flag.Tokens)}" : ""));
        XxHash3 hash = new();
        hash.Append(Encoding.UTF8.GetBytes(settings));
        foreach (string file in files.Where(CanBeReadTwice))
        {
            using FileStream content = File.OpenRead(file);
            hash.Append(content);
        }

        return hash.GetCurrentHashAsUInt64() >> (64 - ExactBits);
    }

    /// <summary>A pipe cannot be, and is known by having no length.</summary>
    private static bool CanBeReadTwice(string file)
    {
        if (!File.Exists(file))
            return false;
        FileInfo target = (FileInfo?)File.ResolveLinkTarget(file, returnFinalTarget: true) ?? new(file);
        return target is { Exists: true, Length: > 0 };
    }
}
