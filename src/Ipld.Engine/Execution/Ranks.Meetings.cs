using Ipld.Execution;

namespace Ipld;

// How no rank is left waiting. Every transfer is preceded by a meeting, at which each rank shows a small note of one size. So
// wherever the others have got to, a rank that fails has only to attend one more meeting, and they all throw from it.
public abstract partial class Ranks
{
    private const int None = int.MaxValue;

    // An exception's message is cut to this many characters, since every rank receives it.
    private const int LongestMessage = 4000;

    private readonly Note[] _notes;

    // How many scopes are open, and the outermost one that all ranks know to have failed. Those inside it end with no meeting.
    private int _depth;
    private int _failedDepth = None;
    private RankException? _failure;

    /// <summary>
    /// Begins a scope, which must end with <see cref="Close"/>, or with <see cref="Abandon"/> if anything throws before that returns.
    /// </summary>
    internal void Open()
    {
        if (Count > 1)
            _depth++;
    }

    internal void Close()
    {
        Meet(Purpose.Close);
        if (Count > 1)
            _depth--;
    }

    internal void Abandon(Exception error)
    {
        if (Count == 1)
            return;
        if (_failedDepth == None)
            Attend(error is RankException ? Purpose.Echo : Purpose.Fail, message: error.Message);
        if (_failedDepth == _depth)
            _failedDepth = None;
        _depth--;
    }

    /// <summary>Waits for all ranks, checks that they agree on the purpose and the fingerprint, and returns their largest vote.</summary>
    internal double Meet(Purpose purpose, long fingerprint = 0, double vote = 0)
    {
        if (Count == 1)
            return vote;
        if (_failedDepth != None || !Attend(purpose, fingerprint, vote))
            throw _failure!;
        foreach (Note note in _notes)
            vote = Math.Max(vote, note.Vote);
        return vote;
    }

    /// <summary>To be called last. It waits until all ranks have called it, and makes any that are still at work throw.</summary>
    protected void Leave()
    {
        while (Count > 1 && !Attend(Purpose.Leave))
            _failedDepth = None;
    }

    /// <summary>Exchanges notes with all ranks. If they do not agree, it records the failure and returns false.</summary>
    private bool Attend(Purpose purpose, long fingerprint = 0, double vote = 0, string message = "")
    {
        ReadOnlySpan<char> text = message.AsSpan(0, Math.Min(message.Length, LongestMessage));
        Transmit<Note>([new(purpose, _depth, text.Length, fingerprint, vote)], _notes);
        int culprit = FindCulprit();
        bool allWorkAlike = culprit == 0 && _notes[0].IsAtWork;
        if (allWorkAlike || Array.TrueForAll(_notes, note => note.Purpose is Purpose.Leave))
            return true;

        _failure = new(culprit, Explain(culprit, text));
        _failedDepth = FailedDepth();
        return false;
    }

    /// <summary>The first rank with the gravest reason to stop, or else the first to differ from rank 0, or else 0.</summary>
    private int FindCulprit()
    {
        int culprit = 0;
        for (int rank = 1; rank < Count; rank++)
        {
            Note note = _notes[rank];
            Note worst = _notes[culprit];
            bool isFirstToDiffer = culprit == 0 && worst.IsAtWork && !note.Matches(worst);
            bool isGraver = !note.IsAtWork && note.Purpose > worst.Purpose;
            if (isFirstToDiffer || isGraver)
                culprit = rank;
        }

        return culprit;
    }

    /// <summary>The innermost scope that all ranks are in. If they share none, this rank's outermost, if it has one.</summary>
    private int FailedDepth()
    {
        int shared = int.MaxValue;
        foreach (Note note in _notes)
            shared = Math.Min(shared, note.Depth);
        if (shared > 0)
            return shared;
        return _depth > 0 ? 1 : None;
    }

    private string Explain(int culprit, ReadOnlySpan<char> own)
    {
        int[] lengths = Array.ConvertAll(_notes, note => note.MessageLength);
        char[] all = new char[lengths.Sum()];
        Transmit(own, all, lengths);
        string message = new(all, lengths.Take(culprit).Sum(), lengths[culprit]);
        return (_notes[culprit].Purpose, _notes[0].Purpose) switch
        {
            (Purpose.Fail, _) => $"Rank {culprit} failed: {message}",
            (Purpose.Echo, _) => message,
            (Purpose.Leave, _) => $"Rank {culprit} has left the job.",
            (Purpose.Setup, Purpose.Setup) =>
                $"Ranks 0 and {culprit} differ in their number of rows, solver options, back end or vector width.",
            (Purpose.Solve, Purpose.Solve) =>
                $"Ranks 0 and {culprit} differ in their rows' terms, their objective's constant, or whether they start warm.",
            (Purpose.Prices, Purpose.Prices) =>
                $"Ranks 0 and {culprit} have different prices. " +
                "They need the same rows and starting prices, and the same kind of processor.",
            _ => $"Ranks 0 and {culprit} are out of step. All must be given the same problem, and make the same calls.",
        };
    }

    private readonly record struct Note(Purpose Purpose, int Depth, int MessageLength, long Fingerprint, double Vote)
    {
        /// <summary>Whether the rank has neither left nor failed.</summary>
        public bool IsAtWork => Purpose < Purpose.Leave;

        public bool Matches(Note other) => Purpose == other.Purpose && Fingerprint == other.Fingerprint;
    }
}
