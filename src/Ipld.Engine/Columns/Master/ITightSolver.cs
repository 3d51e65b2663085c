namespace Ipld.Columns.Master;

/// <summary>A factor of the master's matrix M on the tight rows.</summary>
internal interface ITightSolver
{
    /// <summary>vector = M⁻¹·vector, by slot.</summary>
    void Solve(Buffer<double> vector);
}
