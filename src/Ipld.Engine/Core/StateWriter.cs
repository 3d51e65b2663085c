using System.Buffers;
using System.Runtime.InteropServices;

namespace Ipld.Core;

/// <summary>Collects the body of a saved state. Numbers are little-endian, as on every processor that the library runs on.</summary>
internal sealed class StateWriter
{
    private readonly ArrayBufferWriter<byte> _bytes = new();

    public ReadOnlySpan<byte> Bytes => _bytes.WrittenSpan;

    public void Write(int value) => Append<int>([value]);

    public void Write(long value) => Append<long>([value]);

    public void Write(double value) => Append<double>([value]);

    /// <summary>Writes a list: its length, and then its items.</summary>
    public void WriteList<T>(ReadOnlySpan<T> items)
        where T : unmanaged
    {
        Write(items.Length);
        Append(items);
    }

    /// <summary>Writes a list of numbers, each multiplied by a factor.</summary>
    public void WriteList(ReadOnlySpan<double> numbers, double factor)
    {
        Write(numbers.Length);
        foreach (double number in numbers)
            Write(factor * number);
    }

    private void Append<T>(ReadOnlySpan<T> items)
        where T : unmanaged
    {
        if (_bytes.WrittenCount + ((long)items.Length * Unsafe.SizeOf<T>()) > Array.MaxLength)
            throw new InsufficientMemoryException("The state is over 2 GB, which is the most that one rank can save.");
        _bytes.Write(MemoryMarshal.AsBytes(items));
    }
}
