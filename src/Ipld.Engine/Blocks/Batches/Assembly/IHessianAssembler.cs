using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>A way to write one batch's term <c>A·B⁻¹·Aᵀ</c> of the dual Hessian.</summary>
internal interface IHessianAssembler
{
    /// <summary>How many columns of W it writes.</summary>
    int LowRankColumns { get; }

    /// <summary>Adds what its term takes to form. False if products through this batch are no match for that.</summary>
    bool TrySurvey(HessianSurvey survey) => false;

    /// <summary>Adds the term on the working rows, for the B that was last factored.</summary>
    /// <param name="share">The worker's share of the dual Hessian.</param>
    /// <param name="inverse">What <see cref="LocalSystem.Solve"/> takes.</param>
    /// <param name="scratch">The worker's temporaries.</param>
    void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch);
}
