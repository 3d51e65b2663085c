using System.CommandLine;
using Ipld.Cli.Jobs;
using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld dsl</c>: spectrum management on a binder.</summary>
internal sealed class DslCommand : SolvingCommand
{
    private const int DefaultUsers = 7, DefaultTones = 224, DefaultSymbolRate = 4000;

    private readonly Argument<string?> _file = Flags.File("FILE", "JSON with a, c, g, H, b and L. [default: a generated binder]");
    private readonly Option<int?> _users = Flags.Count("--users", "N", $"The users of a generated binder. [default: {DefaultUsers}]");
    private readonly Option<int?> _tones = Flags.Count("--tones", "N", $"The tones of a generated binder. [default: {DefaultTones}]");
    private readonly Option<ulong?> _seed = Flags.Seed("The seed of a generated binder.");
    private readonly Option<int?> _rounds = Flags.Count(
        "--rounds", "N", "Re-linearise the interference and solve again, up to N solves in all. [default: 1]");
    private readonly Option<double?> _symbolRate = Flags.Number<double>(
        "--symbol-rate", "HZ", $"Symbols a second, for the bit rates. [default: {DefaultSymbolRate}]",
        "a positive number", value => value > 0);

    public DslCommand(Terminal terminal)
        : base("dsl", "Shares out the power of a DSL binder's users over its tones.", terminal) =>
        Takes([_file], _users, _tones, _seed, _rounds, _symbolRate, Mpi);

    protected override string[] Tables => ["spectra.csv", "users.csv"];

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        string? path = arguments.GetValue(_file);
        int? users = arguments.GetValue(_users);
        int? tones = arguments.GetValue(_tones);
        ulong? seed = arguments.GetValue(_seed);
        bool describesBinder = users is not null || tones is not null || seed is not null;
        if (path is not null && describesBinder)
            throw new ArgumentException("--users, --tones and --seed describe a generated binder, and cannot go with a file.");

        DslData data = path is null
            ? DslData.Generate(users ?? DefaultUsers, tones ?? DefaultTones, seed ?? 1)
            : DslData.Read(path, reading);
        return new DslJob(new(data, Ranks), arguments.GetValue(_rounds) ?? 1, arguments.GetValue(_symbolRate) ?? DefaultSymbolRate);
    }
}
