using Ipld.Models;

namespace Ipld.Cli.Output;

/// <summary>How the command spells the members of an enumeration.</summary>
internal static class Names
{
    /// <summary>A member's name in lower case with hyphens, as flags and JSON spell it.</summary>
    public static string Of<T>(T member)
        where T : struct, Enum =>
        member is Backend.OpenBlas or NetworkFormat.GraphMl
            ? member.ToString().ToLowerInvariant()
            : System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString());
}
