namespace Ipld.Execution;

/// <summary>Why ranks meet. All must have come for the same reason.</summary>
internal enum Purpose
{
    Sum,
    Gather,
    Collect,
    Vote,
    Setup,
    Solve,
    Prices,
    Close,

    // From here on a rank has stopped work. The order matters: the later the purpose, the more its rank is to blame.
    Leave,

    /// <summary>To pass on a failure that began elsewhere.</summary>
    Echo,
    Fail,
}
