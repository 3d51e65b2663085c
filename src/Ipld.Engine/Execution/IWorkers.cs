namespace Ipld;

/// <summary>Threads that a host lends to a solver, in place of the solver's own.</summary>
public interface IWorkers
{
    /// <summary>
    /// Calls <paramref name="work"/> once for each index below <paramref name="count"/>, and returns when all calls have.
    /// </summary>
    /// <remarks>
    /// The calls may run on any threads and in any order, even one after another. They never throw or wait for each other.
    /// </remarks>
    void Run(int count, Action<int> work);
}
