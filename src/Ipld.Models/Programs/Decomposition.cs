using Ipld.Models.Programs;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// The rows of each of a program's blocks. All other rows link the blocks, as does a variable that is in the rows of several.
/// </summary>
public sealed class Decomposition
{
    private readonly Dictionary<int, int> _blockOfRow = [];

    /// <param name="blocks">The numbers of each block's rows, from 0.</param>
    /// <exception cref="ArgumentException">A row is negative, or is given twice.</exception>
    public Decomposition(IEnumerable<IEnumerable<int>> blocks)
    {
        ArgumentNullException.ThrowIfNull(blocks);
        foreach ((int block, IEnumerable<int> rows) in blocks.Index())
        {
            foreach (int row in rows)
            {
                if (row < 0 || !_blockOfRow.TryAdd(row, block))
                    throw new ArgumentException($"Row {row} of block {block} is negative, or has been given before.", nameof(blocks));
            }
        }
    }

    /// <summary>Reads a <c>.dec</c> file, as GCG and SCIP do.</summary>
    /// <param name="path">The file.</param>
    /// <param name="program">The program whose rows it names.</param>
    /// <param name="options">The encoding.</param>
    /// <exception cref="InputFileException">The file is not valid, or names a row that the program lacks.</exception>
    public static Decomposition Read(string path, MathProgram program, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(program);
        return new(DecReader.Read(TextFile.Open(path, options), program.RowNames));
    }

    /// <summary>Each row's block, or <see cref="BlockStructure.Linking"/>.</summary>
    internal int[] Labels(int rows)
    {
        if (_blockOfRow.Keys.FirstOrDefault(row => row >= rows, -1) is >= 0 and int beyond)
            throw new ArgumentException($"The decomposition has the row {beyond}, but the program has {rows} rows.");
        return [.. Enumerable.Range(0, rows).Select(row => _blockOfRow.GetValueOrDefault(row, BlockStructure.Linking))];
    }
}
