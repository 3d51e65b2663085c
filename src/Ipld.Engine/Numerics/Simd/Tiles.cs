namespace Ipld.Numerics;

/// <summary>The innermost step of the factors' matrix products, whose tiles are three vectors long.</summary>
internal static class Tiles
{
    /// <summary>Adds a factor times each of three vectors to its sum.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddProducts<TV>(TV first, TV second, TV third, TV factor, ref TV firstSum, ref TV secondSum, ref TV thirdSum)
        where TV : struct, ILanes<TV>
    {
        firstSum = TV.MultiplyAdd(first, factor, firstSum);
        secondSum = TV.MultiplyAdd(second, factor, secondSum);
        thirdSum = TV.MultiplyAdd(third, factor, thirdSum);
    }
}
