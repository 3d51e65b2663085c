using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ipld.Tests.Docs;

/// <summary>The rules of the source that neither the compiler nor the formatter holds.</summary>
public class LayoutTests
{
    [Theory]
    [InlineData("Ipld.Engine")]
    [InlineData("Ipld.Algebra")]
    [InlineData("Ipld.Models")]
    [InlineData("Ipld.Cli")]
    public void EachFolderUsesOnlyThoseBeforeIt(string project)
    {
        Layers layers = new(project);
        SyntaxTree[] files = layers.ReadSource();
        Assert.Equal(layers.Folders.Order(), files.Select(layers.FolderOf).Append(Layers.Root).Distinct().Order());
        Assert.Empty(layers.ForbiddenUses(files));
    }

    [Theory]
    [InlineData("Ipld.Engine", "Ipld")]
    [InlineData("Ipld.Algebra", "Ipld.Algebra")]
    [InlineData("Ipld.Models", "Ipld.Models")]
    [InlineData("Ipld.Cli", "Ipld.Cli")]
    public void NamespacesFollowFoldersButForPublicTypes(string project, string root)
    {
        Layers layers = new(project);
        Assert.All(layers.ReadSource(), file =>
        {
            SyntaxNode[] nodes = [.. file.GetRoot().DescendantNodes()];
            bool isPublic = nodes.OfType<BaseTypeDeclarationSyntax>()
                .Any(type => type.Parent is BaseNamespaceDeclarationSyntax && type.Modifiers.Any(SyntaxKind.PublicKeyword));
            string wanted = isPublic ? root : $"{root}.{layers.FolderOf(file).Replace('/', '.')}".TrimEnd('.');
            Assert.All(
                nodes.OfType<BaseNamespaceDeclarationSyntax>(), own =>
                    Assert.Equal((file.FilePath, wanted), (file.FilePath, $"{own.Name}")));
        });
    }

    [Theory]
    [InlineData("Ipld.Engine", "Blocks/Rows", "Blocks/Master")]
    [InlineData("Ipld.Engine", "Blocks/Setup", "Columns/Pairs")]
    [InlineData("Ipld.Engine", "Columns/Setup", "Blocks/Rows")]
    [InlineData("Ipld.Models", "Text", "Formats")]
    [InlineData("Ipld.Cli", "Output", "Commands")]
    public void EvenAConstantOfALaterFolderOrOfTheOtherLoopIsAUse(string project, string user, string used) => Assert.Equal(
        [$"{user}/User.cs uses Used", $"{user}/User.cs uses Limit"],
        new Layers(project).ForbiddenUses(
        [
            Layers.Parse($"{user}/User.cs", "namespace Ipld.Numerics; class User { int _limit = Used.Limit; }"),
            Layers.Parse($"{used}/Used.cs", "namespace Ipld.Numerics; class Used { public const int Limit = 1; }"),
        ]));

    [Fact]
    public void NoLineIsLongerThanTheEditorConfigAllows()
    {
        string setting = File.ReadLines(Path.Combine(Needs.Checkout, ".editorconfig")).Single(line => line.Contains("max_line_length"));
        int limit = int.Parse(setting.Split('=')[1], System.Globalization.CultureInfo.InvariantCulture);
        string[] tooLong =
        [
            .. from folder in (string[])["src", "tests", "benchmarks", "samples"]
               from path in Layers.Sources(Path.Combine(Needs.Checkout, folder))
               from line in File.ReadLines(path).Index()
               where line.Item.Length > limit
               select $"{Path.GetRelativePath(Needs.Checkout, path)}:{line.Index + 1}",
        ];
        Assert.True(tooLong is [], string.Join('\n', tooLong));
    }
}
