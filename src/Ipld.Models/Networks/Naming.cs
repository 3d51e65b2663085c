using Ipld.Models.Text;

namespace Ipld.Models.Networks;

/// <summary>How messages name links and flows.</summary>
internal static class Naming
{
    public static string Of(Link link) => $"{TextFile.Quote(link.Id)} ({TextFile.Quote(link.From)} to {TextFile.Quote(link.To)})";

    public static string Of(Flow flow) => $"{TextFile.Quote(flow.Id)} ({TextFile.Quote(flow.From)} to {TextFile.Quote(flow.To)})";
}
