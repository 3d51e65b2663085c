namespace Ipld.Models;

/// <summary>What <see cref="QuadraticProgram.Solve"/> may do to a program before the engine sees it.</summary>
public sealed record Preparation
{
    /// <summary>Whether to remove the rows and variables that simple rules settle. By default it does where that pays.</summary>
    public bool? Presolves { get; init; }

    /// <summary>Whether to look for blocks, and use them where that is estimated to be cheaper. By default it does.</summary>
    public bool FindsStructure { get; init; } = true;

    /// <summary>Blocks to use in place of any that would be found.</summary>
    public Decomposition? Decomposition { get; init; }

    /// <summary>
    /// The processes that share the blocks. Each holds the whole program, and gets the whole solution. By default there is one.
    /// </summary>
    public Ranks Ranks { get; init => field = value ?? throw new ArgumentNullException(nameof(Ranks)); } = Ranks.Alone;

    /// <summary>Is told, a line at a time, what presolve removed and what structure was found.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>Is told the same, with each line's subject apart from its text.</summary>
    internal Action<PreparationNote>? Notes { get; init; }

    internal void Tell(PreparationSubject subject, string text)
    {
        Log?.Invoke($"{subject.ToString().ToLowerInvariant()}: {text}");
        Notes?.Invoke(new(subject, text));
    }
}

internal enum PreparationSubject
{
    Presolve,
    Structure,

    /// <summary>The check of the answer on the original program.</summary>
    Check,
}

internal readonly record struct PreparationNote(PreparationSubject Subject, string Text);
