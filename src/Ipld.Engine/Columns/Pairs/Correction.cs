namespace Ipld.Columns.Pairs;

/// <summary>
/// What a corrector aims each product x·z at: <c>ω·t − (αₚ·Δx)·(α_d·Δz)</c>, where Δx and Δz are the predictor's steps. Neither step
/// counts beyond the point where its variable reaches 0.
/// </summary>
/// <param name="Centre">The t that it aims at.</param>
/// <param name="Primal">αₚ, the part of Δx that it corrects for.</param>
/// <param name="Dual">α_d, the part of Δz.</param>
internal readonly record struct Correction(double Centre, double Primal, double Dual)
{
    [MethodImpl(Jit.Inline)]
    public double Target(double barrierWeight, double x, double step, double z, double dualStep) =>
        (Centre * barrierWeight) - (double.MaxNative(Primal * step, -x) * double.MaxNative(Dual * dualStep, -z));
}
