using System.Diagnostics;
using System.Reflection;
using Ipld.Numerics;

namespace Ipld.Tests.Engine;

public class BufferTests
{
    [Fact]
    public void EveryBuildButReleaseCatchesAnAccessPastTheEnd()
    {
        using BufferPool pool = new();
        Buffer<double> buffer = pool.TakeCleared<double>(16).First(5);
        Action[] strays =
        [
            () => _ = buffer[5],
            () => buffer.Slice(3, 3),
            () => buffer.Load<Lanes256>(2),
            () => buffer.Store<Lanes128>(4, 0.0),
            () => ((Operand)buffer).Load<Lanes512>(0),
        ];
        bool isRelease = typeof(Problem).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration == "Release";
        Assert.All(strays, stray => Assert.Equal(isRelease ? null : typeof(UnreachableException), Record.Exception(stray)?.GetType()));
    }
}
