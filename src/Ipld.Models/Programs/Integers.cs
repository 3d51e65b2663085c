using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>What becomes of a file's integer variables.</summary>
internal static class Integers
{
    public static void RefuseOrRelax(TextFile file, int? line, string[] names, bool relax)
    {
        string some = Labels.Some(names, name => TextFile.Quote(name));
        if (!relax)
        {
            string cause = $"these variables are integer, and only continuous ones can be solved for: {some}.";
            throw file.Error(line, $"{cause} --relax, or relaxIntegers in the library, drops that demand.");
        }

        file.Warn(line, $"these integer variables are read as continuous: {some}.");
    }
}
