namespace Ipld.Benchmarks.Corpus;

/// <summary>The whole corpus.</summary>
internal static class Cases
{
    /// <summary>The problems of the block method. The public sets are left out if their folder is not there.</summary>
    public static IEnumerable<Case> OfBlocks(Bench bench) =>
        Chosen(
            bench,
            [.. BlockFamilies.Generated(bench.Seeds), .. PlantedModel.Cases(bench.Seeds), .. CurvedBlocks.Cases(bench.Seeds)],
            Directory.Exists(bench.Sets) ? BlockFamilies.Public(bench.Sets) : []);

    /// <summary>The same for the column method.</summary>
    public static IEnumerable<Case> OfColumns(Bench bench) => Chosen(
        bench,
        [.. RoutingFamilies.Generated(bench.Seeds), .. CongestionFamilies.Generated(bench.Seeds),
            .. FailureFamilies.Generated(bench.Seeds), .. StagedFamilies.Generated(bench.Seeds)],
        Directory.Exists(bench.Sets)
            ? [.. RoutingFamilies.Public(bench.Sets), .. CongestionFamilies.Public(bench.Sets), .. StagedFamilies.Public(bench.Sets)]
            : []);

    private static IEnumerable<Case> Chosen(Bench bench, IEnumerable<Case> generated, IEnumerable<Case> published) => generated
        .Concat(published)
        .Where(one => (bench.Families is [] || bench.Families.Contains(one.Family)) && !(bench.IsQuick && one.IsSlow));
}
