namespace Ipld.Models.Tables;

/// <summary>
/// Brings the rates of a network's files and flags into one unit: the one asked for, or else the first that is stated. A number with no
/// unit is never converted silently. Beside a header's unit it is taken in that with a warning, and beside only cells' units it is refused.
/// </summary>
internal sealed class UnitLedger
{
    private readonly ReadOptions _options;
    private readonly string? _path;
    private readonly List<RateSource> _sources = [];

    // What came before this file: the network, if these are its flows.
    private readonly RateSource[] _earlier;

    /// <param name="path">The file whose rates are to be read, or null for flags.</param>
    /// <param name="options">The unit that is asked for, and where warnings go.</param>
    /// <param name="earlier">The ledger of the files that these rates must agree with.</param>
    public UnitLedger(string? path, ReadOptions options, UnitLedger? earlier = null)
    {
        (_path, _options) = (path, options);
        _earlier = earlier is null ? [] : [.. earlier._earlier, .. earlier._sources];
        Unit = earlier?.Unit ?? options.Unit;
    }

    /// <summary>The unit of all rates so far, if any has one.</summary>
    public RateUnit? Unit { get; private set; }

    /// <summary>Begins a flag, or a part of a format whose plain numbers have this unit.</summary>
    public RateSource Open(string name, RateUnit? unit = null) => Open(new Header(name, name, name, unit));

    /// <summary>Begins a column or an attribute.</summary>
    public RateSource Open(Header header)
    {
        Unit ??= header.Unit;
        RateSource source = new(this, _path, header with { Unit = header.Unit ?? _options.Unit });
        _sources.Add(source);
        return source;
    }

    public double Convert(double value, RateUnit unit) => unit.Convert(value, Unit ??= unit);

    /// <summary>Says what had to be assumed since the earlier files, or refuses what cannot be.</summary>
    public void Close()
    {
        RateSource[] all = [.. _earlier, .. _sources];
        if (Unit is not null && Array.Find(all, source => source.Header.IsMultiple) is { } multiple)
            throw Fault(multiple, $"{Named(multiple)} counts in multiples of a unit, which are not converted. Give the rates themselves.");
        if (_sources.Find(source => source.IsBare && source.CellUnit is not null) is { } mixed)
            throw Fault(mixed, $"some values of {mixed.Name} have a unit, and this one has none. Add it, or name it with --unit.");
        if (FirstPair(all, source => source.IsBare, source => (source.Unit ?? source.CellUnit) is not null) is var (bare, with))
            OnOneSide(bare, with, all);
        if (_options.Unit is not null && _sources.Find(source => source.Remark != "") is { } other)
            Warn($"{Named(other)} has no data rate in its brackets, and is taken as {_options.Unit}.");
        if (FirstPair(all, source => source.HasBytes, source => source.HasBits) is var (bytes, bits))
            Warn($"{Named(bytes)} has bytes and {Named(bits)} has bits. A byte is taken as 8 bits: check that a capital B was meant.");

        RateSource[] remarked = [.. all.Where(source => source.Remark != "").DistinctBy(source => source.Remark)];
        if (remarked is [var first, var second, ..] && _sources.Contains(second))
            Warn($"{Named(first)} and {Named(second)} may be in different units, which are not converted.");
    }

    /// <summary>Two sources of these kinds, if there were no such two before this file.</summary>
    private (RateSource, RateSource)? FirstPair(RateSource[] all, Predicate<RateSource> isFirst, Predicate<RateSource> isSecond)
    {
        RateSource? Find(Predicate<RateSource> isWanted) => _sources.Find(isWanted) ?? Array.Find(all, isWanted);
        bool isNew = _sources.Exists(isFirst) || (_sources.Exists(isSecond) && !Array.Exists(_earlier, isSecond));
        return isNew && Find(isFirst) is { } first && Find(isSecond) is { } second ? (first, second) : null;
    }

    private void OnOneSide(RateSource bare, RateSource with, RateSource[] all)
    {
        RateSource[] headed = [.. all.Where(source => source.Unit is not null).DistinctBy(source => source.Unit)];
        string clash = $"{Named(bare)} has no unit, and {Named(headed.FirstOrDefault(with))} has one";
        if (headed is not [var only] || only.Unit != Unit)
            throw Fault(bare, $"{clash}. Add the unit, or name it with --unit.");
        Warn($"{clash}, so both are taken as {Unit}. If that is wrong, add the unit, or name it with --unit.");
    }

    private string Named(RateSource source) =>
        source.Path is null || source.Path == _path ? source.Name : $"{source.Name} in {source.Path}";

    private Exception Fault(RateSource source, string cause) => _path is null
        ? new ArgumentException(cause)
        : new InputFileException(_path, source.Path == _path && source.BareLine > 0 ? source.BareLine : null, cause);

    private void Warn(string what) => _options.Warn?.Invoke(_path is null ? what : $"{_path}: {what}");
}
