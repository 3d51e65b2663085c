using System.Text;
using Ipld.Models.Programs;

namespace Ipld.Models;

/// <summary>Settings that every file reader takes.</summary>
public sealed record ReadOptions
{
    /// <summary>
    /// The encoding of files that have no byte-order mark and are not valid UTF-8. By default Windows-1252, with a warning.
    /// </summary>
    public Encoding? Encoding { get; init; }

    /// <summary>Told of everything that a reader skips or assumes.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The <see cref="QuadraticProgramData.ConvexityTolerance"/> of a quadratic program. Other files ignore it.</summary>
    public double ConvexityTolerance { get; init => field = Curvatures.CheckTolerance(value); } = QuadraticForm.DefaultConvexityTolerance;
}
