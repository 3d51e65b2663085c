namespace Ipld.Benchmarks.Support;

/// <summary>What an independent checker finds: the value that is maximised, an upper bound on it, and the worst relative excess.</summary>
public readonly record struct Proof(double Value, double Bound, double Violation)
{
    [System.Text.Json.Serialization.JsonIgnore]
    public double Gap => Math.Abs(Bound - Value) / Math.Abs(Value);

    public bool Passes(double tolerance) => Gap <= tolerance && Violation <= tolerance;
}
