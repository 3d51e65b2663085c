namespace Ipld.Modeling;

internal sealed record ColumnTuning
{
    public static ColumnTuning Default { get; } = new();

    public static ColumnTuning Textbook { get; } = new()
    {
        TakesBoldSteps = false,
         DampingOver = 0, DampingUnder = 0,
        WakingGain = 0, WakingShare = 0.5, WakingRoot = double.PositiveInfinity, WakingToll = 1, WakingDual = 0,
        RetiringShare = 1e-14, LooseLoss = double.PositiveInfinity, LooseShare = 0.5,
        Tightness = 1e-4, Oversampling = double.PositiveInfinity, LeastCentrality = 0,
    };

    public bool TakesBoldSteps { get; init; } = true;
    public double Patience { get; init; } = 10;
    public double Gain { get; init; } = 0.9;
    public double MostSetback { get; init; } = 1e6;
    public double NearGap { get; init; } = 1e-2;
    public double StartFill { get; init; } = 0.9;
    public double StartWorth { get; init; } = 0.3;
    public double LooseGap { get; init; } = 0.7;
    public double ShortStep { get; init; } = 0.05;
    public double MostOffCentre { get; init; } = 100;
    public double GoodEnough { get; init; } = 0.9;
    public double NearTheEnd { get; init; } = 100;
    public double FittingBoldness { get; init; } = 0.01;
    public double LeastAim { get; init; } = 0.2;
    public double RowWeight { get; init; } = 2.5;
    public double StartPenalty { get; init; } = 8;
    public double PenaltyTrigger { get; init; } = 0.3;
    public double PenaltyGrowth { get; init; } = 4;
    public double PredictorAllowance { get; init; } = 0.02;
    public double Allowance { get; init; } = 0.1;
    public double PredictorError { get; init; } = 0.7;
    public double CorrectorError { get; init; } = 0.3;
    public double LeastCut { get; init; } = 0.004;
    public double GapShare { get; init; } = 0.05;
    public double Trust { get; init; } = 0.7;
    public double Stretch { get; init; } = 0.3;
    public double LongEnough { get; init; } = 0.7;
    public double LeastCentrality { get; init; } = 0.25;
    public double Kept { get; init; } = 0.05;
    public double LooseSlack { get; init; } = 0.15;
    public double DampingOver { get; init; } = 0.01;
    public double DampingUnder { get; init; } = 0.1;
    public double RowToll { get; init; } = 0.15;
    public double RowVolume { get; init; } = 2;
    public double WakingGain { get; init; } = 6;
    public double WakingShare { get; init; } = 0.15;
    public double WakingRoot { get; init; } = 0.5;
    public double WakingToll { get; init; } = 1e3;
    public double WakingDual { get; init; } = 0.1;
    public double RetiringShare { get; init; } = 0.07;
    public double Wariness { get; init; } = 0.15;
    public double RetiringLoss { get; init; } = 10;
    public double RetiringToll { get; init; } = 0.03;
    public double LooseLoss { get; init; } = 5;
    public double LooseShare { get; init; } = 0.1;
    public double Tightness { get; init; } = 0.4;
    public double Oversampling { get; init; } = 12;
    public double DrawnShare { get; init; } = 0.05;
    public double EvenShare { get; init; } = 0.25;
}
