using Ipld.Numerics;

namespace Ipld.Tests.Support;

/// <summary>What some tests need from the machine. Without it they skip, except in CI of the full build, where they fail.</summary>
internal static class Needs
{
    public static string Checkout { get; } = FindCheckout();

    /// <summary>The path of a file or folder under <c>../shared/data</c>.</summary>
    public static string Data(string name)
    {
        string path = Path.GetFullPath(Path.Combine(Checkout, "..", "shared", "data", name));
        Require(Path.Exists(path), $"../shared/data/{name} is not there.");
        return path;
    }

    /// <summary>The path of one of the inputs that are kept with the tests.</summary>
    public static string Case(string folder, string name) => Path.Combine(Checkout, "tests", "Ipld.Tests", "Cases", folder, name);

    public static LinearAlgebra Algebra(Backend backend)
    {
        try
        {
            return LinearAlgebra.For(backend);
        }
        catch (DllNotFoundException error)
        {
            Require(false, error.Message);
            throw;
        }
    }

    public static void Require(bool condition, string reason)
    {
        static bool IsSet(string variable) => Environment.GetEnvironmentVariable(variable) == "true";

        Assert.True(condition || !IsSet("CI") || IsSet("IPLD_MANAGED") || !OperatingSystem.IsLinux(), reason);
        Assert.SkipUnless(condition, reason);
    }

    private static string FindCheckout()
    {
        DirectoryInfo folder = new(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Ipld.sln")))
            folder = folder.Parent!;
        return folder.FullName;
    }
}
