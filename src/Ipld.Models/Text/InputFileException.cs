namespace Ipld.Models;

/// <summary>A file cannot be read, or does not say what it must. The message names the file, the line and the cause.</summary>
public sealed class InputFileException : Exception
{
    internal InputFileException(string path, int? line, string cause, Exception? inner = null)
        : base(line is null ? $"{path}: {cause}" : Invariant($"{path}, line {line}: {cause}"), inner)
    {
        Path = path;
        Line = line;
    }

    /// <summary>The file, as the caller named it.</summary>
    public string Path { get; }

    /// <summary>The line, counted from 1, if the fault has one.</summary>
    public int? Line { get; }

    /// <summary>Whether the message already asks if the links and the flows were swapped.</summary>
    internal bool SuggestsSwap { get; init; }
}
