namespace Ipld.Models.Text;

/// <summary>Numbers in files that programs write: a decimal point, an exponent after E or Fortran's D, and perhaps infinity.</summary>
internal static class PlainNumber
{
    public static double? Read(string text)
    {
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            string usual = text.ToUpperInvariant().Replace('D', 'E').Replace('−', '-');
            if (usual.EndsWith("INF", StringComparison.Ordinal))
                usual += "INITY";
            if (!double.TryParse(usual, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
                return null;
        }

        return double.IsNaN(value) ? null : value;
    }
}
