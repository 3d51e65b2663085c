using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>
/// The term of a diagonal-plus-low-rank B, in closed form: <c>A·D⁻¹·Aᵀ − W·Wᵀ</c>, where <c>W·Lᵀ = A·D⁻¹·Uᵀ</c>,
/// U holds the low-rank rows, and L is the factor of the capacitance matrix.
/// </summary>
internal sealed class WoodburyAssembler(DiagonalSystem system, BatchCoupling coupling) : IHessianAssembler
{
    public int LowRankColumns => system.Rank;

    public bool TrySurvey(HessianSurvey survey) => coupling.TrySurvey(survey);

    public void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch)
    {
        int rank = system.Rank;
        if (rank == 0)
            coupling.AddHessian(inverse, default, default, columnOnly: false, share, scratch);

        for (int k = 0; k < rank; k++)
        {
            Buffer<double> column = share.NewColumn();
            coupling.AddHessian(inverse, system.Rows[k], column, columnOnly: k > 0, share, scratch);
            for (int j = 0; j < k; j++)
                Vectors.AddScaled(column, -system.Capacitance[(j * rank) + k], share.RecentColumn(k - j));
            share.FinishColumn(system.Capacitance[(k * rank) + k]);
        }
    }
}
