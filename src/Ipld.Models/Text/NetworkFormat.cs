namespace Ipld.Models;

/// <summary>The formats of files of links and of flows.</summary>
public enum NetworkFormat
{
    /// <summary>A row for each link or flow: CSV, TSV or a sheet of an .xlsx workbook.</summary>
    Table,

    /// <summary>A row and a column for each node, in such a file. Its entries are capacities or demands.</summary>
    Matrix,

    /// <summary>Two nodes a line, and perhaps the attributes that networkx writes after them.</summary>
    EdgeList,

    /// <summary>The coordinate form of Matrix Market.</summary>
    MatrixMarket,

    /// <summary>GraphML.</summary>
    GraphMl,

    /// <summary>GML.</summary>
    Gml,

    /// <summary>The node-link JSON of networkx.</summary>
    NodeLink,

    /// <summary>SNDlib's native format, or its XML.</summary>
    Sndlib,

    /// <summary>REPETITA's topologies and demands.</summary>
    Repetita,

    /// <summary>The networks and trips of Transportation Networks for Research.</summary>
    Tntp,
}
