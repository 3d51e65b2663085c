using Ipld.Benchmarks.Corpus;

namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>The <see cref="ControlLoop"/> at one horizon.</summary>
internal sealed record ControlWorkload(int Horizon, int Seed) : Workload($"control-{Horizon}", Seed)
{
    public static ChainForm[] Forms => [ChainForm.Rows, ChainForm.Polytope];

    public override Workload Small => this;

    public static string Describe(ChainForm form) => form is ChainForm.Rows ? "rows" : "a polytope";

    public override IEnumerable<(string Form, Problem Problem)> Statements() =>
        Forms.Select(form => (Describe(form), new ControlLoop(Horizon, form).Problem));
}
