using System.CommandLine;
using System.Numerics;
using Ipld.Cli.Output;
using Ipld.Models.Text;

namespace Ipld.Cli.Commands;

/// <summary>Makes options whose bad values are refused with the flag's name and what it takes.</summary>
internal static class Flags
{
    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    public static Option<string?> Text(string name, string placeholder, string description) =>
        new(name) { Description = description, HelpName = placeholder };

    public static Option<T?> Number<T>(string name, string placeholder, string description, string demand, Func<T, bool> isValid)
        where T : struct, INumber<T> =>
        Parsed<T>(name, placeholder, description, demand, text =>
        {
            bool isNumber = T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) && T.IsFinite(value);
            return isNumber && isValid(value) ? value : null;
        });

    public static Option<Rate?> Rate(string name, string placeholder, string description) => Parsed<Rate>(
        name, placeholder, description, "a positive number, with or without a unit as in 10G",
        text => Models.Text.Rate.Parse(text) is { Value: > 0 and < double.PositiveInfinity } rate ? rate : null);

    public static Option<int?> Count(string name, string placeholder, string description, int least = 1) =>
        Number<int>(name, placeholder, description, $"a whole number from {least} up", value => value >= least);

    public static Option<ulong?> Seed(string description) =>
        Number<ulong>("--seed", "K", $"{description} [default: 1]", "a whole number from 0 up", _ => true);

    /// <summary>An option that takes an enumeration's members by their names on the command line.</summary>
    public static Option<T?> Choice<T>(string name, string description, params (string Spelling, T Member)[] others)
        where T : struct, Enum
    {
        Dictionary<string, T> choices = Enum.GetValues<T>().ToDictionary(Names.Of, StringComparer.OrdinalIgnoreCase);
        string[] names = [.. choices.Keys];
        Array.ForEach(others, other => choices.Add(other.Spelling, other.Member));
        return Parsed<T>(name, string.Join('|', names), description, $"one of {string.Join(", ", names)}", text =>
            choices.TryGetValue(text, out T choice) ? choice : null);
    }

    public static Option<T?> Parsed<T>(string name, string placeholder, string description, string demand, Func<string, T?> parse)
        where T : struct => new(name)
        {
            Description = description,
            HelpName = placeholder,
            CustomParser = result =>
            {
                T? value = parse(result.Tokens[0].Value);
                if (value is null)
                    result.AddError($"{name} takes {demand}, not '{result.Tokens[0].Value}'.");
                return value;
            },
        };

    /// <summary>A file argument. A word that looks like a flag is a mistyped flag, not a file.</summary>
    public static Argument<string?> File(string name, string description, bool required = false)
    {
        ArgumentArity arity = required ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne;
        Argument<string?> argument = new(name) { Description = description, Arity = arity };
        argument.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: ['-', _, ..] flag }] && (flag[1] == '-' || !Path.Exists(flag)))
                result.AddError($"There is no option '{flag}'.");
        });
        return argument;
    }
}
