using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Ipld.Core;

/// <summary>Reads what a <see cref="StateWriter"/> wrote. Every fault is an <see cref="InvalidDataException"/>.</summary>
internal sealed class StateReader(ReadOnlyMemory<byte> bytes)
{
    private int _position;

    public bool IsAtEnd => _position == bytes.Length;

    public static InvalidDataException Damaged(string cause) => new($"The saved state is damaged: {cause}.");

    public static InvalidDataException Mismatch(string cause) => new($"The saved state is of another problem: {cause}.");

    public int ReadInt32() => Take<int>(1)[0];

    public long ReadInt64() => Take<long>(1)[0];

    /// <summary>Reads a number that must be finite and not negative.</summary>
    public double ReadSize() =>
        Take<double>(1)[0] is >= 0 and < double.PositiveInfinity and double size ? size : throw Damaged("a size is negative or not finite");

    /// <summary>Reads a list. The span stays valid for as long as it is held.</summary>
    public ReadOnlySpan<T> ReadList<T>()
        where T : unmanaged => Take<T>(ReadInt32());

    /// <summary>Reads <paramref name="count"/> finite numbers. An error calls what they count <paramref name="things"/>.</summary>
    public ReadOnlySpan<double> ReadNumbers(int count, string things)
    {
        if (ReadInt32() is int saved && saved != count)
            throw Mismatch(Invariant($"it has {saved:N0} {things}, and this one has {count:N0}"));
        ReadOnlySpan<double> numbers = Take<double>(count);
        foreach (double number in numbers)
        {
            if (!double.IsFinite(number))
                throw Damaged($"a number of its {things} is not finite");
        }

        return numbers;
    }

    private ReadOnlySpan<T> Take<T>(int count)
        where T : unmanaged
    {
        long size = (long)count * Unsafe.SizeOf<T>();
        if (size < 0 || size > bytes.Length - _position)
            throw Damaged("a list runs past its end");
        _position += (int)size;
        return MemoryMarshal.Cast<byte, T>(bytes.Span[(_position - (int)size).._position]);
    }
}
