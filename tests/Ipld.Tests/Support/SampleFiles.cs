namespace Ipld.Tests.Support;

/// <summary>One small file of each format.</summary>
internal static class SampleFiles
{
    public const string Links = "id,from,to,capacity\nL1,Zürich,Bern,1500.5\nL2,Bern,Genève,20\n";

    public const string Flows = "id,from,to,weight,path,min,max\nF1,Zürich,Genève,2.5,L1 L2,1,\nF2,Bern,Genève,1,,,4\n";

    public const string GraphMl = """
        <?xml version="1.0" encoding="utf-8"?>
        <graphml xmlns="http://graphml.graphdrawing.org/xmlns">
          <key id="s" for="edge" attr.name="LinkSpeedRaw"><default>20</default></key>
          <key id="n" for="node" attr.name="label"/>
          <graph edgedefault="undirected">
            <node id="0"><data key="n">Zürich</data></node>
            <node id="1"><data key="n">Bern</data></node>
            <node id="2"><data key="n">Genève</data></node>
            <edge id="L1" source="0" target="1"><data key="s">1500.5</data></edge>
            <edge id="L2" source="1" target="2"/>
          </graph>
        </graphml>
        """;

    public const string Sndlib = """
        ?SNDlib native format; type: network; version: 1.0
        # a comment
        NODES (
          Zürich ( 8.5 47.4 )
          Bern ( 7.4 46.9 )
          Genève ( 6.1 46.2 )
        )
        LINKS (
          L1 ( Zürich Bern ) 1500.5 0 0 0 ( 100 5 )
          L2 ( Bern Genève ) 20 0 0 0 ( )
        )
        DEMANDS (
          D1 ( Zürich Genève ) 1 12.5 UNLIMITED
        )
        ADMISSIBLE_PATHS (
          D1 ( P0 ( L1 L2 ) )
        )
        """;

    public const string Gml = """
        Creator "a drawing tool"
        graph [
          # three towns
          multigraph 1
          node [ id 0 label "Z&#252;rich" graphics [ x 8.5 y 47.4 Line [ point [ x 1 ] ] ] ]
          node [ id 1 label "Bern" ]
          node [ id 2 label "Genève" ]
          edge [ source 0 target 1 id "L1" capacity 1500.5 ]
          edge [ source 1 target 2 id "L2" capacity 20 note "[a]" ]
        ]
        """;

    public const string NodeLink = """
        {"directed": false, "graph": {"nodes": 3},
         "nodes": [{"id": "Z\u00fcrich", "pos": [8.5, 47.4]}, {"id": "Bern"}, {"id": "Genève"}],
         "edges": [{"id": "L1", "source": "Zürich", "target": "Bern", "capacity": 1500.5},
                   {"id": "L2", "source": "Bern", "target": "Genève", "capacity": 20, "more": {"capacity": 1}}]}
        """;

    public const string SndlibXml = """
        <?xml version="1.0"?>
        <network xmlns="http://sndlib.zib.de/network" version="1.0">
         <meta><unit>MBITPERSEC</unit></meta>
         <networkStructure>
          <nodes><node id="Zürich"><coordinates><x>8.5</x><y>47.4</y></coordinates></node><node id="Bern"/><node id="Genève"/></nodes>
          <links>
           <link id="L1"><source>Zürich</source><target>Bern</target>
            <preInstalledModule><capacity>1500.5</capacity></preInstalledModule>
            <additionalModules><addModule><capacity>100</capacity><cost>5</cost></addModule></additionalModules></link>
           <link id="L2"><source>Bern</source><target>Genève</target><preInstalledModule><capacity>20</capacity></preInstalledModule></link>
          </links>
         </networkStructure>
         <demands><demand id="D1"><source>Zürich</source><target>Genève</target><demandValue>12.5</demandValue>
          <admissiblePaths><admissiblePath id="P0"><linkId>L1</linkId><linkId>L2</linkId></admissiblePath></admissiblePaths>
         </demand></demands>
        </network>
        """;

    public const string Repetita = """
        NODES 3
        label x y
        Zürich 8.5 47.4
        Bern 7.4 46.9
        Genève 6.1 46.2

        EDGES 2
        label src dest weight bw delay
        L1 0 1 1 1500.5 3
        L2 1 2 1 20 4
        """;

    public const string RepetitaDemands = "DEMANDS 1\nlabel src dest bw\nD1 0 2 12.5\n";

    public const string NetworkxEdges =
        "Zürich Bern {'capacity': 1500.5, 'a': 'b, \\'c'}\nBern Genève {'x': {'capacity': 1}, 'capacity': np.int64(20)}\n";

    public const string Matrix = "Traffic\n,Zürich,Bern,Genève\nZürich,0,,12.5\nBern,0,-,0\nGenève,0,0,0\n";

    public const string LinksWithUnits = "Site A;Site B;bw_mbps\nZürich;Bern;1,5005 Gbit/s\nBern;Genève;20\n";

    public const string Edges = "# three towns\nZürich Bern\nBern Genève 7\n";

    public const string MatrixMarket = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n";

    // Maximise 3x + 2y − z + 10. The optimum is x = 4, y = 2 and z = 1.
    public const string Mps = """
        NAME          PLANT
        * a comment
        OBJSENSE
            MAX
        ROWS
         N  PROFIT
         L  HOURS
         G  ORDERS
         E  BALANCE
        COLUMNS
            X         PROFIT             3.0   HOURS              1.0
            X         ORDERS             1.0
            Y         PROFIT             2.0   HOURS              1.0
            Y         BALANCE            1.0
            Z         PROFIT            -1.0   BALANCE           -2.0
        RHS
            RHS       PROFIT           -10.0   HOURS              6.0
            RHS       ORDERS             1.0
        BOUNDS
         UP BND       X                  4.0
         FR BND       Z
        ENDATA

        """;

    // Minimise x² + xy + y² − 3x with x + y = 1. The optimum is x = 2 and y = −1.
    public const string Qps = """
        NAME bowl
        ROWS
         N cost
         E sum
        COLUMNS
         x cost -3 sum 1
         y sum 1
        RHS
         rhs sum 1
        BOUNDS
         MI b y
        QUADOBJ
         x x 2
         y x 1
         y y 2
        ENDATA

        """;

    // Minimise x₁ + 4x₂ with x₁·x₂ ≥ 1 and x₁ ≤ 5. The optimum is x = (2, ½).
    public const string Sdpa = """
        "a comment
        2 = mDIM
        2 = nBLOCK
        {2, -1}
        1.0 4.0
        0 1 1 2 -1.0
        1 1 1 1 1.0
        2 1 2 2 1.0
        0 2 1 1 -5
        1 2 1 1 -1

        """;

    public const string Binder = """{"a": [[0],[0]], "c": [[1],[1]], "g": [[1],[2]], "H": [[[1]],[[1]]], "b": [3], "L": [9]}""";

    /// <summary>The optimum is 12.5, at x = 3, y = 1 and z = 1.</summary>
    public const string Lp = """
        \ A plan
        Maximize
         gain: 3 x + 2 y + z + 1 - [ z ^ 2 ] / 2
        Subject To
         hours: x + y <= 4
         mix: -1 <= x - y <= 5
        Bounds
         x <= 3
         z free
        End
        """;

    /// <summary>Blocks for <see cref="Mps"/>.</summary>
    public const string Dec = """
        \ Two blocks
        PRESOLVED
        0
        NBLOCKS
        2
        BLOCK 1
        ORDERS
        BLOCK 2
        BALANCE
        MASTERCONSS
        HOURS
        """;
}
