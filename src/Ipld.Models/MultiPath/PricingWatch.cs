using System.Runtime.InteropServices;

namespace Ipld.Models.MultiPath;

/// <summary>
/// A pass asks a pricer about one batch after another at the same prices. Once that shows, searches can be kept, and look ahead.
/// </summary>
internal sealed class PricingWatch
{
    private double[] _prices = [];
    private double _costWeight;
    private int _lastEnd = int.MaxValue;

    /// <summary>Whether this call goes on from the last.</summary>
    public bool GoesOn(ColumnPricing pricing)
    {
        bool goesOn = pricing.Groups.Start.Value >= _lastEnd && pricing.CostWeight == _costWeight
            && MemoryMarshal.AsBytes(pricing.Prices).SequenceEqual(MemoryMarshal.AsBytes(_prices.AsSpan()));
        (_lastEnd, _costWeight) = (pricing.Groups.End.Value, pricing.CostWeight);
        Array.Resize(ref _prices, pricing.Prices.Length);
        if (!goesOn)
            pricing.Prices.CopyTo(_prices);
        return goesOn;
    }
}
