using System.Xml;
using System.Xml.Linq;

namespace Ipld.Models.Text;

/// <summary>
/// A file that has been found to be well-formed XML. A document type is skipped, so no entity is ever expanded or fetched.
/// </summary>
internal sealed class XmlFile
{
    private readonly TextFile _file;

    public XmlFile(TextFile file)
    {
        _file = file;
        try
        {
            using XmlReader scan = Open();
            while (scan.Read())
            {
                if (scan.Depth > TextFile.MostNesting)
                    throw file.Error(LineOf(scan), $"the elements are nested more than {TextFile.MostNesting} deep.");
                if (scan is { Depth: 0, NodeType: XmlNodeType.Element })
                    (RootName, RootLine) = (scan.LocalName, LineOf(scan));
            }
        }
        catch (XmlException error)
        {
            throw file.Error(Math.Max(1, error.LineNumber), $"this is not well-formed XML. {error.Message.Split(" Line ")[0]}", error);
        }
    }

    public string RootName { get; } = "";

    public int RootLine { get; }

    /// <summary>The line of a reader, or of an element of <see cref="Load"/>.</summary>
    public static int LineOf(object place) => ((IXmlLineInfo)place).LineNumber;

    public static IEnumerable<XElement> Named(IEnumerable<XElement> elements, string name) =>
        elements.Where(element => element.Name.LocalName == name);

    public XElement Load()
    {
        using XmlReader reader = Open();
        return XElement.Load(reader, LoadOptions.SetLineInfo);
    }

    /// <summary>The outermost elements that have these names, one at a time, so that a large file is never held as a tree.</summary>
    public IEnumerable<(int Line, XElement Element)> Stream(params string[] names)
    {
        using XmlReader reader = Open();
        while (!reader.EOF)
        {
            if (reader.NodeType is XmlNodeType.Element && names.Contains(reader.LocalName))
                yield return (LineOf(reader), (XElement)XNode.ReadFrom(reader));
            else
                reader.Read();
        }
    }

    private XmlReader Open()
    {
        StringReader text = new(_file.Text);
        int skipped = 0;
        while (text.Peek() is >= 0 and int next && char.IsWhiteSpace((char)next))
            skipped += text.Read() == '\n' ? 1 : 0;
        return XmlReader.Create(text, new() { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null, LineNumberOffset = skipped });
    }
}
