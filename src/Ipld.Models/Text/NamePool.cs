namespace Ipld.Models.Text;

/// <summary>A million flows name the same few thousand nodes and links, so each name is kept once.</summary>
internal sealed class NamePool
{
    private readonly HashSet<string> _names = [];

    public string Shared(string name)
    {
        if (_names.TryGetValue(name, out string? known))
            return known;
        _names.Add(name);
        return name;
    }
}
