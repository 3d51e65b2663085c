namespace Ipld.Core;

/// <summary>Which loop a saved state is of. The numbers are stored, so they never change.</summary>
internal enum LoopKind
{
    Blocks = 1,
    Columns = 2,
}

/// <summary>A loop whose warm start can be written out and read back. <see cref="StateFile"/> puts the frame around it.</summary>
internal interface IStoredLoop : ILoop
{
    LoopKind Kind { get; }

    /// <summary>Writes all that a warm start needs. It is called only if the loop <see cref="ILoop.CanResume"/>.</summary>
    void Save(StateWriter state);

    /// <summary>
    /// Reads and checks what <see cref="Save"/> wrote, and changes nothing. It returns the action that takes the state up, after which the
    /// loop can resume. That is run only once the states of all ranks have passed their checks.
    /// </summary>
    /// <exception cref="InvalidDataException">The state is not of this problem.</exception>
    Action Read(StateReader state);
}
