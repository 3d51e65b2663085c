using System.Numerics;

namespace Ipld.Blocks.Batches;

/// <summary>
/// All that an exact slave remembers of its variables, in three bits each: which bound Newton's model holds each on, and whether H was
/// assembled with it held. A variable that went from one bound past the other in a single step is <b>released</b>: the model takes it as
/// free. Otherwise a row of few variables would throw them from bound to bound for ever.
/// </summary>
internal sealed class ActiveBounds(int length, BufferPool pool)
{
    private BoundCounts _counts;

    public Bits Lower { get; } = new(pool.Take<ulong>(Bits.WordsFor(length)));

    public Bits Upper { get; } = new(pool.Take<ulong>(Bits.WordsFor(length)));

    private Buffer<ulong> InHessian { get; } = pool.Take<ulong>(Bits.WordsFor(length));

    /// <summary>Takes the variables that the slave has clamped to each bound.</summary>
    [MethodImpl(Jit.Hot)]
    public BoundCounts Take(Bits below, Bits above, Recall recall)
    {
        if (recall is Recall.SameStep)
            return _counts;

        (Buffer<ulong> lower, Buffer<ulong> upper, Buffer<ulong> inHessian) = (Lower.Words, Upper.Words, InHessian);
        (int clamped, int released, int switched) = (0, 0, 0);
        (ulong remembered, ulong always) = (recall is Recall.LastStep ? ulong.MaxValue : 0, recall is Recall.Cold ? ulong.MaxValue : 0);
        below.ClearPast(length);
        above.ClearPast(length);
        for (int k = 0; k < lower.Length; k++)
        {
            (ulong low, ulong high) = (below.Words[k], above.Words[k]);
            ulong crossed = (((low & upper[k]) | (high & lower[k])) & remembered) | ((low | high) & always);
            lower[k] = low & ~crossed;
            upper[k] = high & ~crossed;
            clamped += BitOperations.PopCount(low | high);
            released += BitOperations.PopCount(crossed);
            switched += BitOperations.PopCount((lower[k] | upper[k]) ^ inHessian[k]);
        }

        return _counts = new() { Clamped = clamped, Released = released, Switched = switched };
    }

    /// <summary>Notes that H has been assembled on the present bounds.</summary>
    [MethodImpl(Jit.Hot)]
    public void NoteAssembly()
    {
        for (int k = 0; k < InHessian.Length; k++)
            InHessian[k] = Lower.Words[k] | Upper.Words[k];
    }

    /// <summary>Lists the variables that H has otherwise than the model: j if it is now held, and ~j if it is now free.</summary>
    [MethodImpl(Jit.Hot)]
    public Buffer<int> ListSwitched(Buffer<int> room)
    {
        (Buffer<ulong> lower, Buffer<ulong> upper, Buffer<ulong> inHessian) = (Lower.Words, Upper.Words, InHessian);
        int count = 0;
        for (int k = 0; k < lower.Length; k++)
        {
            for (ulong rest = (lower[k] | upper[k]) ^ inHessian[k]; rest != 0; rest &= rest - 1)
            {
                int bit = BitOperations.TrailingZeroCount(rest), wasHeld = (int)(inHessian[k] >> bit) & 1;
                room[count++] = ((k * Bits.InWord) + bit) ^ -wasHeld;
            }
        }

        return room.First(count);
    }
}

/// <summary>What an exact slave goes by, besides the prices.</summary>
internal enum Recall
{
    /// <summary>Nothing. Every variable is released, since the prices are about to move far.</summary>
    Cold,

    /// <summary>Nothing, and no variable is released.</summary>
    Warm,

    /// <summary>Its last solve.</summary>
    LastStep,

    /// <summary>Its last solve, which was at the same prices and is only to be repeated.</summary>
    SameStep,
}

/// <summary>How many variables are on a bound, how many of those are released, and how many H has otherwise than the model.</summary>
internal struct BoundCounts
{
    public double Clamped, Released, Switched;

    public void Add(in BoundCounts other)
    {
        Clamped += other.Clamped;
        Released += other.Released;
        Switched += other.Switched;
    }
}
