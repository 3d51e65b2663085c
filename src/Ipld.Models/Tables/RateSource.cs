using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>A column, an attribute or a flag that holds rates, and which units it has had.</summary>
internal sealed class RateSource(UnitLedger ledger, string? path, Header header)
{
    public string? Path => path;

    public Header Header => header;

    public string Name => header.Text.StartsWith("--", StringComparison.Ordinal) ? header.Text : TextFile.Quote(header.Text.Trim());

    /// <summary>The unit of its plain numbers.</summary>
    public RateUnit? Unit => header.Unit;

    public string Remark => header.Remark;

    /// <summary>The last unit that a value had of its own.</summary>
    public RateUnit? CellUnit { get; private set; }

    /// <summary>The line of the first number that needed a unit and had none.</summary>
    public int? BareLine { get; private set; }

    public bool IsBare => BareLine is not null;

    public bool HasBits { get; private set; }

    public bool HasBytes { get; private set; }

    /// <summary>The rate in the ledger's unit.</summary>
    public double Take(Rate rate, int line = 0)
    {
        CellUnit = rate.Unit ?? CellUnit;
        if ((rate.Unit ?? Unit) is { } own)
        {
            (HasBytes, HasBits) = (HasBytes || own.IsBytes, HasBits || !own.IsBytes);
            return ledger.Convert(rate.Value, own);
        }

        // Nothing and no limit are the same in every unit.
        if (rate.Value != 0 && double.IsFinite(rate.Value))
            BareLine ??= line;
        return rate.Value;
    }
}
