using System.Text.RegularExpressions;
using System.Xml.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ipld.Tests.Docs;

/// <summary>A project's folders in the order of its table in the manual, and the uses that go against that order.</summary>
internal sealed partial class Layers(string project)
{
    public const string Root = "";

    private static readonly string[] ImplicitUsings =
        ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Threading", "System.Threading.Tasks"];

    // A compiler's generator writes the bodies of these partial methods and properties.
    private const string LacksMethodBody = "CS8795", LacksPropertyBody = "CS9248";

    private readonly string _folder = Path.Combine(Needs.Checkout, "src", project);

    /// <summary>They end with the project's root.</summary>
    public string[] Folders { get; } = [.. FolderRow().Matches(SectionOf(project)).Select(row => row.Groups[1].Value), Root];

    public static IEnumerable<string> Sources(string folder) => Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
        .Where(path => !Path.GetRelativePath(folder, path).Split(Path.DirectorySeparatorChar).Any(part => part is "bin" or "obj"));

    public static SyntaxTree Parse(string path, string text) => CSharpSyntaxTree.ParseText(text, path: path.Replace('\\', '/'));

    public SyntaxTree[] ReadSource() =>
        [.. Sources(_folder).Select(path => Parse(Path.GetRelativePath(_folder, path), File.ReadAllText(path)))];

    /// <summary>A folder that the manual does not list is given by its own name.</summary>
    public string FolderOf(SyntaxTree file) =>
        Array.Find(Folders, folder => file.FilePath.StartsWith($"{folder}/", StringComparison.Ordinal))
        ?? Path.GetDirectoryName(file.FilePath) ?? Root;

    public string[] ForbiddenUses(SyntaxTree[] files)
    {
        CSharpCompilation compiled = Compile(files);
        return
        [
            .. from file in files
               let meanings = compiled.GetSemanticModel(file)
               from name in file.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
               let symbol = meanings.GetSymbolInfo(name).Symbol
               where symbol is not (null or INamespaceSymbol)
               from declaration in symbol.DeclaringSyntaxReferences
               where !MayUse(FolderOf(file), FolderOf(declaration.SyntaxTree))
               select $"{file.FilePath} uses {name}",
        ];
    }

    private static string SectionOf(string project) => File.ReadAllText(Path.Combine(Needs.Checkout, "docs", "architecture.md"))
        .Split("\n## ").Single(section => section.StartsWith($"`{project}`", StringComparison.Ordinal));

    /// <summary>A loop is a folder that has layers of its own.</summary>
    private bool MayUse(string user, string used) => Array.IndexOf(Folders, used) <= Array.IndexOf(Folders, user)
        && !(user.Split('/') is [string loop, _] && used.Split('/') is [string other, _] && loop != other);

    private CSharpCompilation Compile(SyntaxTree[] files)
    {
        XDocument settings = XDocument.Load(Path.Combine(_folder, $"{project}.csproj"));
        string assembly = settings.Descendants("AssemblyName").SingleOrDefault()?.Value ?? project;
        IEnumerable<string> usings = settings.Descendants("Using")
            .Select(one => $"{(one.Attribute("Static") is null ? "" : "static ")}{one.Attribute("Include")!.Value}");
        SyntaxTree globals = Parse("", string.Concat(ImplicitUsings.Concat(usings).Select(name => $"global using {name};")));

        IEnumerable<MetadataReference> references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetFileNameWithoutExtension(path) is string name && name != assembly && name != "Ipld.Tests")
            .Select(path => MetadataReference.CreateFromFile(path));
        OutputKind kind = Array.Exists(files, file => file.FilePath == "Program.cs")
            ? OutputKind.ConsoleApplication
            : OutputKind.DynamicallyLinkedLibrary;
        CSharpCompilation compiled = CSharpCompilation.Create(assembly, [.. files, globals], references, new(kind, allowUnsafe: true));

        // A name that did not compile would hide what it uses.
        Assert.Empty(compiled.GetDiagnostics().Where(fault =>
            fault is { Severity: DiagnosticSeverity.Error, Id: not (LacksMethodBody or LacksPropertyBody) }).ToArray());
        return compiled;
    }

    [GeneratedRegex(@"^\| `([\w/]+)/` \|", RegexOptions.Multiline)]
    private static partial Regex FolderRow();
}
