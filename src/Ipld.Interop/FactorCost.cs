namespace Ipld.Interop;

/// <summary>The size of a factor, and the arithmetic that computes it.</summary>
internal readonly record struct FactorCost(double Entries, double Flops);
