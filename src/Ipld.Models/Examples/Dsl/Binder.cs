using System.Numerics;

namespace Ipld.Models.Examples;

/// <summary>
/// A physical model of a downstream binder. Each pair is a transmission line of 24 AWG copper. Half the lines are fed from
/// cabinets along the cable, whose strong signals cross into the weak ones from the exchange: the near-far case that
/// spectrum management is for.
/// </summary>
internal static class Binder
{
    private const double ToneSpacing = 4312.5;
    private const int FirstTone = 32;

    // Lines are at most this many km long while the band ends by this tone. A wider band needs shorter lines.
    private const double LongestLine = 4.5, NarrowBandTones = 256;

    // The random streams of the lines' ends and of their cabinets.
    private const int EndStream = 6, CabinetStream = 7;

    // −140 dBm/Hz of noise, a mask of −36.5 dBm/Hz and a budget of 20.4 dBm, all in mW; and a 12.8 dB gap to capacity.
    private static readonly double NoisePower = FromDecibels(-140) * ToneSpacing;
    private static readonly double Mask = FromDecibels(-36.5) * ToneSpacing;
    private static readonly double Budget = FromDecibels(20.4);
    private static readonly double CapacityGap = FromDecibels(12.8);

    public static DslData Generate(int users, int tones, ulong seed)
    {
        double reach = LongestLine * Math.Sqrt(Math.Min(1, NarrowBandTones / (FirstTone + tones)));
        (double Start, double End)[] lines = [.. Enumerable.Range(0, users).Select(user => PlaceLine(user, reach, seed))];

        double[] Each(double value) => [.. Enumerable.Repeat(value, users)];
        double[][] ByTone(double value) => [.. Enumerable.Repeat(Each(value), tones)];
        double[][][] gains = [.. Enumerable.Range(FirstTone, tones).Select(tone => Gains(lines, tone * ToneSpacing))];
        return new(gains, ByTone(NoisePower), ByTone(1), Each(Budget), Each(Mask));
    }

    /// <summary>The power lost in a km at this frequency, in nepers: twice the real part of <c>√((R + iωL)(G + iωC))</c>.</summary>
    public static double Attenuation(double hertz)
    {
        // The numbers are those of the cable's fitted model, for one km.
        double resistance = Math.Pow(Math.Pow(174.55888, 4) + (0.053073481 * hertz * hertz), 0.25);
        double ratio = Math.Pow(hertz / 553_760.63, 1.1529766);
        double inductance = (617.29539e-6 + (478.97099e-6 * ratio)) / (1 + ratio);
        double conductance = 234.87476e-15 * Math.Pow(hertz, 1.38);
        double capacitance = 50e-9;
        double omega = 2 * Math.PI * hertz;
        return 2 * Complex.Sqrt(new Complex(resistance, omega * inductance) * new Complex(conductance, omega * capacitance)).Real;
    }

    /// <summary>
    /// Where a line's transmitter and receiver are along the cable, in km. It ends in the far half of the reach. An even line
    /// starts at the exchange, and an odd one at a cabinet 30% to 70% of the way to its end.
    /// </summary>
    private static (double Start, double End) PlaceLine(int user, double reach, ulong seed)
    {
        double end = reach * (0.5 + (0.5 * SplitMix.Uniform(seed, EndStream, user)));
        double start = user % 2 == 0 ? 0 : end * (0.3 + (0.4 * SplitMix.Uniform(seed, CabinetStream, user)));
        return (start, end);
    }

    private static double[][] Gains((double Start, double End)[] lines, double hertz)
    {
        double attenuation = Attenuation(hertz);
        double Gain(int receiver, int transmitter)
        {
            (double start, double end) = lines[receiver];
            (double otherStart, double otherEnd) = lines[transmitter];
            double through = Math.Exp(-attenuation * (end - otherStart));
            if (receiver == transmitter)
                return through / CapacityGap;

            // Far-end crosstalk is −45 dB at 1 MHz over 1 km, and grows with the square of the frequency and with the shared length.
            double shared = Math.Min(end, otherEnd) - Math.Max(start, otherStart);
            return shared > 0 ? FromDecibels(-45) * (hertz * hertz / 1e12) * shared * through : 0;
        }

        return [.. lines.Select((_, receiver) => lines.Select((_, transmitter) => Gain(receiver, transmitter)).ToArray())];
    }

    private static double FromDecibels(double decibels) => Math.Pow(10, decibels / 10);
}
