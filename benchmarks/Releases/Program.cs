using System.Globalization;
using Ipld;
using Ipld.Benchmarks.Corpus;
using Ipld.Benchmarks.Peers;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args is [OffersTrial.Verb, string offers])
    return OffersTrial.RunHere(offers);

(string data, string baseline, string[] chosen) = (args[0], args[1], args[2..]);
List<Case> cases = [.. BlockFamilies.Generated(multiple: 1), .. BlockFamilies.Public(data)];
#if HAS_ROUTING
cases.AddRange([.. RoutingFamilies.Generated(multiple: 1), .. RoutingFamilies.Public(data)]);
#endif
foreach (IGrouping<string, Case> family in cases.GroupBy(one => one.Family).Where(family => chosen is [] || chosen.Contains(family.Key)))
{
    // A release may take minutes on a long chain that it holds densely or fails on, and there are thousands of those.
    bool isChain = family.Key.StartsWith("control", StringComparison.Ordinal) || family.Key is "storage";
    TimeSpan mostTime = TimeSpan.FromSeconds(isChain ? 0.3 : 30);
    Outcome[] outcomes = Outcome.OfAll(family.Select(one => one with { MostTime = mostTime }), new(), threads: [1, 2]);
    Console.WriteLine($"{family.Key}: {outcomes.Count(outcome => outcome.IsRight)} of {outcomes.Length} right");
    Baseline.Write(baseline, outcomes);
}

return 0;

/// <summary>Stands in for what 139bec0 lacks. Where a release has the member itself, that is used.</summary>
internal static class FirstRelease
{
    extension(Solution solution)
    {
        public ReadOnlySpan<double> PolytopePrices => [];
    }

    extension(Matrix)
    {
        public static Matrix GroupSums(int[] starts) => throw new NotSupportedException("The corpus states a block for each group.");
    }
}
