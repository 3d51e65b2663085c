using System.Reflection;
using Ipld.Numerics;

namespace Ipld.Tests.Engine.Kernels;

/// <summary>Each kernel at each vector width and tail length, against the textbook formula with its special cases written out.</summary>
public class KernelTests
{
    private static readonly Dictionary<string, Action<KernelCase>> Checks =
        ((Type[])[
            typeof(BoxChecks), typeof(ObjectiveChecks), typeof(SlaveChecks), typeof(SystemChecks), typeof(MasterChecks),
            typeof(ColumnChecks)])
        .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
        .ToDictionary(method => method.Name, method => method.CreateDelegate<Action<KernelCase>>());

    public static TheoryData<string> Names => [.. Checks.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AKernelMatchesItsFormula(string name)
    {
        foreach (int width in (int[])[1, 2, 4, 8])
        {
            for (int length = 0; length <= 35; length++)
            {
                using KernelCase trial = new(width, length);
                Checks[name](trial);
                trial.CheckGuards();
            }
        }
    }

    [Fact]
    public void EveryKernelHasACheck()
    {
        HashSet<Type> kernels = [.. typeof(IKernel).Assembly.GetTypes().Where(type => type.GetInterfaces().Contains(typeof(IKernel)))];
        Assert.NotEmpty(kernels);
        foreach (Action<KernelCase> check in Checks.Values)
        {
            using KernelCase trial = new(width: 8, length: 9);
            check(trial);
            kernels.ExceptWith(trial.Seen);
        }

        Assert.Empty(kernels);
    }
}
