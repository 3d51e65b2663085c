namespace Ipld.Tests.Support;

/// <summary>Runs a property on many seeds, and reports every one that fails.</summary>
internal static class Seeds
{
    // A longer run multiplies the number of seeds.
    private static readonly int Scale =
        int.Parse(Environment.GetEnvironmentVariable("IPLD_SEEDS") ?? "1", System.Globalization.CultureInfo.InvariantCulture);

    public static void ForSeeds(int count, Action<int> test)
    {
        List<string> faults = [];
        for (int seed = 0; seed < count * Scale; seed++)
        {
            if (Record.Exception(() => test(seed)) is { } fault)
                faults.Add($"Seed {seed}: {fault.Message.ReplaceLineEndings(" ")}");
        }

        Assert.True(faults is [], string.Join('\n', faults));
    }
}
