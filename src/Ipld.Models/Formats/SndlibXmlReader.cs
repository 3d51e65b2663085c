using System.Xml.Linq;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Reads SNDlib's XML.</summary>
internal static class SndlibXmlReader
{
    public static void Read(TextFile file, SndlibDraft draft)
    {
        if (file.Xml.RootName != "network")
            throw file.Error(file.Xml.RootLine, $"this is XML, but not SNDlib's: its root is {TextFile.Quote(file.Xml.RootName)}.");

        foreach ((int line, XElement element) in file.Xml.Stream("unit", "node", "link", "demand"))
        {
            Entry entry = new(file, line, element);
            switch (element.Name.LocalName)
            {
                case "unit":
                    draft.UnitName = element.Value;
                    break;
                case "node":
                    draft.AddNode(entry.Id, entry.Part("coordinates") is { } place ? (place.Number("x"), place.Number("y")) : null);
                    break;
                case "link":
                    double capacity = entry.Part("preInstalledModule")?.Number("capacity") ?? 0;
                    draft.AddLink(line, entry.Id, entry.Ends, capacity, entry.NumberOr("routingCost", 0));
                    foreach (Entry module in XmlFile.Named(element.Descendants(), "addModule").Select(
                        part => entry with { Element = part }))
                        draft.AddModule(module.NumberOr("capacity", 0), module.NumberOr("cost", 0));
                    break;
                default:
                    (double unit, double value) = (entry.NumberOr("routingUnit", 1), entry.Number("demandValue"));
                    draft.AddDemand(line, entry.Id, entry.Ends, unit, value, entry.Part("maxPathLength") is not null);
                    foreach (XElement path in XmlFile.Named(element.Descendants(), "admissiblePath"))
                        draft.AddPath(entry.Id, [.. XmlFile.Named(path.Elements(), "linkId").Select(link => Labels.Tidy(link.Value))]);
                    break;
            }
        }
    }

    /// <summary>An element, and the line of the node, link or demand that it is or is in.</summary>
    private readonly record struct Entry(TextFile File, int Line, XElement Element)
    {
        public string Id => Labels.Tidy((string?)Element.Attribute("id") ?? throw Lacks("id"));

        public (string From, string To) Ends => (Text("source"), Text("target"));

        public Entry? Part(string name) =>
            XmlFile.Named(Element.Elements(), name).FirstOrDefault() is { } part ? this with { Element = part } : null;

        public double Number(string name) => Rate.Parse(Text(name)) is { Unit: null } number
            ? number.Value
            : throw File.Error(Line, $"the {name} {TextFile.Quote(Text(name))} is not a finite number.");

        public double NumberOr(string name, double usual) => Part(name) is null ? usual : Number(name);

        private string Text(string name) =>
            Labels.Tidy(Part(name)?.Element.Value ?? "") is not "" and string text ? text : throw Lacks(name);

        private InputFileException Lacks(string name) => File.Error(Line, $"this {Element.Name.LocalName} has no {name}, as SNDlib needs.");
    }
}
