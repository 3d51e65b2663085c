namespace Ipld.Tests.Cli;

/// <summary>Units in headers, cells and flags.</summary>
public sealed class RateUnitTests : IDisposable
{
    private static readonly (string Name, double Bits)[] Units =
        [("bps", 1), ("kbit/s", 1e3), ("Mbps", 1e6), ("Gb/s", 1e9), ("MB/s", 8e6), ("KiB/s", 8192), ("Tbit/s", 1e12)];

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("capacity", "10G", 1e10)]
    [InlineData("capacity", "2.5 Gbit/s", 2.5e9)]
    [InlineData("capacity", "\"2,5 gbps\"", 2.5e9)]
    [InlineData("capacity", "1e3 Mb", 1e9)]
    [InlineData("capacity", "4x10GE", 4e10)]
    [InlineData("capacity", "100 MBps", 8e8)]
    [InlineData("capacity", "100 MBPS", 1e8)]
    [InlineData("capacity", "2 kilobytes per second", 16e3)]
    [InlineData("capacity", "OC-192", 9_953_280_000)]
    [InlineData("capacity", "oc3c", 155_520_000)]
    [InlineData("capacity", "STM-16", 2_488_320_000)]
    [InlineData("capacity", "2 x T1", 3_088_000)]
    [InlineData("Capacity Gbps", "2", 2e9)]
    [InlineData("capacity_mbps", "2", 2e6)]
    [InlineData("capacitymbps", "2", 2e6)]
    [InlineData("BandwidthInKbps", "2", 2e3)]
    [InlineData("bw_gbit_s", "2", 2e9)]
    [InlineData("Speed [in MB/s]", "2", 16e6)]
    [InlineData("Link capacity (Mbit/s)", "1G", 1e9)]
    [InlineData("Capacity (Gbit/s full duplex)", "2", 2e9)]
    [InlineData("capacity（Mbps）", "2", 2e6)]
    [InlineData("capacity (G)", "2", 2e9)]
    [InlineData("capacity\n,,[Gbps]", "2", 2e9)]
    [InlineData("Gbps", "2", 2e9)]
    [InlineData("capacity,unit", "2,Mbit/s", 2e6)]
    public void ACapacityHasItsSize(string header, string cell, double bits)
    {
        Network network = Network.Read(_sandbox.Write("links.csv", $"from,to,{header}\na,b,{cell}"));
        Assert.Equal(bits, network.Unit!.Convert(network.Links[0].Capacity, RateUnit.Parse("bit/s")));
    }

    [Theory]
    [InlineData("Capacities in Gbps, March\nfrom,to,capacity\na,b,2", "Gbit/s")]
    [InlineData("Our 100 Gbps core\nfrom,to,capacity\na,b,2", null)]
    [InlineData("from,to,capacity,distance,unit\na,b,2,500,m", null)]
    [InlineData("From To Capacity (Gbps)\na b 2", "Gbit/s")]
    [InlineData("From To Capacity\nGB DE 2 Mbit/s", "Mbit/s")]
    [InlineData("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 capacity 2 unit \"Gbps\" ] ]", "Gbit/s")]
    [InlineData("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 LinkSpeed \"2\" LinkSpeedUnits \"K\" ] ]", "kbit/s")]
    public void AUnitIsFoundWhereItIsMeantForTheCapacities(string text, string? unit)
    {
        Network network = Network.Read(_sandbox.Write("links", text));
        Assert.Equal((2, unit), (network.Links[0].Capacity, network.Unit?.Name));
    }

    [Theory]
    [InlineData("")]
    [InlineData("b")]
    [InlineData("s")]
    [InlineData("ms")]
    [InlineData("km")]
    [InlineData("kpps")]
    [InlineData("MW")]
    public void OtherUnitsAreNoDataRates(string text) => Assert.False(RateUnit.TryParse(text, out _));

    [Theory]
    [InlineData("capacity", "demand", "", null, 3, null)]
    [InlineData("capacity (t)", "demand (t)", "", null, 3, null)]
    [InlineData("capacity,unit", "demand", "", null, 3, "not used: 'unit'")]
    [InlineData("capacity (x1000 Mbps)", "demand (x1000 Mbps)", "", null, 3, null)]
    [InlineData("capacity (GB)", "demand", "--unit G", "Gbit/s", 3, "no data rate in its brackets")]
    [InlineData("capacity", "volume (GB)", "", null, 10, "not used: 'volume (GB)'")]
    [InlineData("capacity (MW)", "demand (kW)", "", null, 3, "may be in different units")]
    [InlineData("capacity (Gbps)", "demand", "", "Gbit/s", 3, "'demand' has no unit")]
    [InlineData("capacity", "demand (Mbps)", "", "Mbit/s", 3, "both are taken as Mbit/s")]
    [InlineData("capacity", "demand (Mbps)", "--unit G", "Gbit/s", 0.003, null)]
    [InlineData("capacity (Gbps)", "demand", "--unit Mbps", "Mbit/s", 3, null)]
    [InlineData("capacity (Gbps)", "demand (MB/s)", "", "Gbit/s", 0.024, "A byte is taken as 8 bits")]
    public void WhatIsAssumedOfUnitsIsSaidOnce(string capacity, string demand, string flags, string? unit, double rate, string? warning)
    {
        Ran ran =
            Allocate($"from,to,{capacity}\na,b,10", $"from,to,{demand}\na,b,3", flags.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.Equal((unit, warning is null ? 0 : 1), (ran["unit"].GetString(), ran.Log.Count('\n')));
        Assert.Contains(warning ?? "", ran.Log, StringComparison.Ordinal);
        Expect.Near(1, ran["carried"].GetDouble() / rate);
    }

    [Theory]
    [InlineData("capacity\na,b,10G\nb,c,100", "demand\na,b,1G", "line 3: some values of 'capacity' have a unit")]
    [InlineData("capacity\na,b,10G", "demand\na,b,5", "line 2: 'demand' has no unit")]
    [InlineData("capacity\na,b,10", "demand\na,b,5G", "has no unit, and 'demand' has one")]
    [InlineData("capacity (Gbps)\na,b,10", "max (Mbps),min\na,b,5,1", "'min' has no unit")]
    [InlineData("capacity\na,b,10\nb,c,", "demand\na,b,5", "and --default-capacity has one", "--default-capacity", "1G")]
    [InlineData("capacity (n x 10 Gbps)\na,b,4", "demand (Gbps)\na,b,5", "counts in multiples")]
    [InlineData("capacity (10^6 bps)\na,b,4", "demand\na,b,5", "counts in multiples", "--unit", "bps")]
    [InlineData("capacity (Mbps),unit\na,b,4,Gbps", "demand\na,b,5", "is in Mbit/s, but the row's unit is Gbit/s")]
    [InlineData("capacity\na,b,10", "demand\na,b,5", "--unit takes a unit", "--unit", "furlongs")]
    public void AUnitIsNeverGuessed(string links, string flows, string words, params string[] flags) =>
        Allocate($"from,to,{links}", $"from,to,{flows}", flags).ExpectRefusal(words);

    [Fact]
    public void FlagsAreConvertedAndEqualLimitsStayEqual()
    {
        string links = _sandbox.Write("net.csv", "from,to,capacity (Mbps),min (Gbps)\na,b,1100,1.1\nb,c,,");
        Ran ran =
            Ran.Command("allocate", links, "--default-capacity", "2.5G", "--gravity", "0.04 Tbit/s", "--json", "--out", _sandbox["out"]);
        Assert.Equal([1100, 2500], _sandbox.ReadNumbers("out/links.csv", "capacity"));
        Expect.Near(40_000, ran["demanded"].GetDouble(), 1e-12);
        Assert.Equal([(1100.0, 1100.0)], Network.Read(_sandbox["out/links.csv"]).Links.Take(1).Select(link => (link.Min, link.Capacity)));
    }

    [Fact]
    public void AnyMixOfUnitsGivesTheSameRates()
    {
        Random random = new(15);
        for (int trial = 0; trial < 20; trial++)
        {
            (string Name, double Bits) Draw() => Units[random.Next(Units.Length)];
            var (ofLinks, ofCell, ofDemands, ofMinimums) = (Draw(), Draw(), Draw(), Draw());
            Ran ran = Allocate(
                $"from,to,capacity ({ofLinks.Name})\na,b,{9e9 / ofLinks.Bits:E16}\nb,c,{4e9 / ofCell.Bits:E16} {ofCell.Name}",
                $"from,to,demand {ofDemands.Name},min [{ofMinimums.Name}]\n" +
                $"a,b,{2e9 / ofDemands.Bits:E16},\na,c,,{3e9 / ofMinimums.Bits:E16}\nb,c,,");
            Assert.Equal(ofLinks.Bits, RateUnit.Parse(ran["unit"].GetString()!).BitsPerSecond);
            Expect.Near([2, 3, 1], [.. _sandbox.ReadNumbers("out/rates.csv", "rate").Select(rate => rate * ofLinks.Bits / 1e9)], 1e-5);
        }
    }

    private Ran Allocate(string links, string flows, params string[] flags) => Ran.Command(
    [
        "allocate", _sandbox.Write("net.csv", links), _sandbox.Write("flows.csv", flows),
        "--json", "--quiet", "--out", _sandbox["out"], .. flags,
    ]);
}
