namespace Ipld.Columns.Rows;

/// <summary>
/// The barrier weights of textbook steps. They are 1, except where that would take a pair closer to 0 than its row or group can resolve.
/// </summary>
/// <param name="PerWorth">
/// The least weight for each unit of worth, which is a price times the total or the capacity that it is paid on.
/// </param>
/// <param name="Most">No weight is raised above this.</param>
internal readonly record struct EvenWeights(double PerWorth, double Most)
{
    public double Of(double worth) => Most > 1 ? Math.Clamp(PerWorth * worth, 1, Most) : 1;
}
