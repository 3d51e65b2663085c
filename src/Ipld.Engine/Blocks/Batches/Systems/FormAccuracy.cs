namespace Ipld.Blocks.Batches;

/// <summary>How well a refined solve must meet a block's own forms. The size of a form is the sum of its terms' magnitudes.</summary>
internal static class FormAccuracy
{
    /// <summary>An equation's error may be <c>OfEquation·size</c>. That is strict, since an error there stays in x.</summary>
    public const double OfEquation = 1e-13;

    /// <summary>The same for an inequality or a variable, whose error the next step removes.</summary>
    public const double OfOthers = 1e-11;

    /// <summary>
    /// An inequality's error must also be at most <c>OfSlack·(the change of its slack)</c>, so that the ratio test is right.
    /// </summary>
    public const double OfSlack = 1e-3;

    /// <summary>That is not asked below <c>OfRounding·size</c>, which rounding does not allow.</summary>
    public const double OfRounding = 1e-15;
}
