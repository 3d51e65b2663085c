using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ipld.Tests.Docs;

/// <summary>The rules of the source that neither the compiler nor the formatter holds.</summary>
[Trait("Build", "Release")]
public partial class LayoutTests
{
    private const string Root = "";

    private const string Usings = """
        global using System; global using System.Collections.Generic; global using System.Linq; global using System.Threading;
        global using System.Numerics.Tensors; global using System.Runtime.CompilerServices; global using Ipld.Numerics;
        global using System.IO;
        """;

    private static readonly string Engine = Path.Combine(Needs.Checkout, "src", "Ipld.Engine");
    private static readonly string Manual = File.ReadAllText(Path.Combine(Needs.Checkout, "docs", "architecture.md"));

    /// <summary>The folders in the order of the manual's table, and then the root.</summary>
    private static readonly string[] Folders = [.. FolderRow().Matches(Manual).Select(row => row.Groups[1].Value), Root];

    [Fact]
    public void EachFolderOfTheEngineUsesOnlyThoseBeforeIt()
    {
        SyntaxTree[] files = [.. Sources(Engine).Select(path => Parse(Path.GetRelativePath(Engine, path), File.ReadAllText(path)))];
        Assert.Equal(Folders.Order(), files.Select(FolderOf).Distinct().Order());
        Assert.Empty(BackwardUses(files));
    }

    [Fact]
    public void EvenAConstantOfALaterFolderIsAUse() => Assert.Equal(
        ["Rows/Early.cs uses Late", "Rows/Early.cs uses Limit"],
        BackwardUses(
        [
            Parse("Rows/Early.cs", "namespace Ipld.Numerics; class Early { int _limit = Late.Limit; }"),
            Parse("Master/Late.cs", "namespace Ipld.Numerics; class Late : Early { public const int Limit = 1; }"),
        ]));

    [Fact]
    public void NoLineIsLongerThanTheEditorConfigAllows()
    {
        string setting = File.ReadLines(Path.Combine(Needs.Checkout, ".editorconfig")).Single(line => line.Contains("max_line_length"));
        int limit = int.Parse(setting.Split('=')[1], System.Globalization.CultureInfo.InvariantCulture);
        string[] tooLong =
        [
            .. from folder in (string[])["src", "tests", "benchmarks", "samples"]
               from path in Sources(Path.Combine(Needs.Checkout, folder))
               from line in File.ReadLines(path).Index()
               where line.Item.Length > limit
               select $"{Path.GetRelativePath(Needs.Checkout, path)}:{line.Index + 1}",
        ];
        Assert.True(tooLong is [], string.Join('\n', tooLong));
    }

    private static IEnumerable<string> Sources(string folder) => Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
        .Where(path => !Path.GetRelativePath(folder, path).Split(Path.DirectorySeparatorChar).Any(part => part is "bin" or "obj"));

    private static SyntaxTree Parse(string path, string text) => CSharpSyntaxTree.ParseText(text, path: path.Replace('\\', '/'));

    private static string FolderOf(SyntaxTree file) => file.FilePath.Split('/') is [string folder, _, ..] ? folder : Root;

    private static string[] BackwardUses(SyntaxTree[] files)
    {
        IEnumerable<MetadataReference> references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path).StartsWith("System.", StringComparison.Ordinal) || path.Contains("Ipld.Interop"))
            .Select(path => MetadataReference.CreateFromFile(path));
        CSharpCompilationOptions options = new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true);
        CSharpCompilation engine = CSharpCompilation.Create("Ipld.Engine", [.. files, Parse("", Usings)], references, options);

        // A name that did not compile would hide what it uses.
        Assert.DoesNotContain(engine.GetDiagnostics(), diagnostic => diagnostic.Severity is DiagnosticSeverity.Error);
        return
        [
            .. from file in files
               let meanings = engine.GetSemanticModel(file)
               from name in file.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
               let symbol = meanings.GetSymbolInfo(name).Symbol
               where symbol is not (null or INamespaceSymbol)
               from declaration in symbol.DeclaringSyntaxReferences
               where Array.IndexOf(Folders, FolderOf(declaration.SyntaxTree)) > Array.IndexOf(Folders, FolderOf(file))
               select $"{file.FilePath} uses {name}",
        ];
    }

    [GeneratedRegex(@"^\| `(\w+)/` \|", RegexOptions.Multiline)]
    private static partial Regex FolderRow();
}
