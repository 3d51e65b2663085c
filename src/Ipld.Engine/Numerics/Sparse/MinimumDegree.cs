namespace Ipld.Numerics;

/// <summary>
/// A fill-reducing order by approximate minimum degree. An eliminated row becomes an element: the clique of its neighbours.
/// Each remaining row keeps one list of its plain neighbours and its elements, and that list never grows.
/// </summary>
internal sealed class MinimumDegree(BufferPool pool)
{
    private const int Absorbed = -1;

    private Buffer<Node> _nodes;
    private Buffer<int> _lists;
    private Buffer<int> _firstOfDegree;
    private int _used;

    /// <summary>Writes the rows of an upper-triangular pattern in the order to eliminate them.</summary>
    public void Order(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, Span<int> order)
    {
        int size = order.Length;
        BuildLists(starts, rows, size);
        int degree = 0;
        for (int done = 0; done < size; done++)
        {
            while (_firstOfDegree[degree] < 0)
                degree++;
            int pivot = _firstOfDegree[degree];
            order[done] = pivot;
            Unlink(pivot);
            Buffer<int> clique = Eliminate(pivot, stamp: done + 1);
            if (clique.Length == size - done - 1)
            {
                clique.CopyTo(order[(done + 1)..]); // What is left is dense, and any order serves.
                return;
            }

            degree = Math.Min(degree, UpdateDegrees(pivot, clique, stamp: done + 1, left: size - done - 1));
        }
    }

    private void BuildLists(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, int size)
    {
        pool.Reserve(ref _nodes, size);
        pool.Reserve(ref _firstOfDegree, size + 1);
        pool.Reserve(ref _lists, (2L * rows.Length) + size);
        _nodes.Clear();
        _firstOfDegree.Span.Fill(-1);
        for (int j = 0; j < size; j++)
        {
            foreach (int i in rows[starts[j]..starts[j + 1]])
            {
                if (i == j)
                    continue;
                _nodes[i].Degree++;
                _nodes[j].Degree++;
            }
        }

        _used = 0;
        for (int j = 0; j < size; j++)
        {
            _nodes[j].Start = _used;
            _used += _nodes[j].Degree;
            Link(j);
            foreach (int i in rows[starts[j]..starts[j + 1]])
            {
                if (i == j)
                    continue;
                _lists[_nodes[i].Start + _nodes[i].Count++] = j;
                _lists[_nodes[j].Start + _nodes[j].Count++] = i;
            }
        }
    }

    /// <summary>Turns the pivot into the element of all rows that it reaches, and absorbs the elements that it was in.</summary>
    private Buffer<int> Eliminate(int pivot, int stamp)
    {
        pool.Reserve(ref _lists, (long)_used + _nodes.Length, keep: _used);
        int start = _used;
        _nodes[pivot].Stamp = stamp;
        foreach (int neighbour in List(pivot).Span)
        {
            if (!_nodes[neighbour].IsElement)
            {
                Append(neighbour, stamp);
                continue;
            }

            foreach (int member in List(neighbour).Span)
                Append(member, stamp);
            _nodes[neighbour].Count = Absorbed;
        }

        _nodes[pivot] = new() { Start = start, Count = _used - start, IsElement = true, Stamp = stamp };
        return List(pivot);
    }

    private void Append(int row, int stamp)
    {
        if (_nodes[row].Stamp == stamp)
            return;
        _nodes[row].Stamp = stamp;
        _lists[_used++] = row;
    }

    /// <summary>Bounds each member's degree by its neighbours and its elements' sizes outside the clique. Returns the least.</summary>
    private int UpdateDegrees(int pivot, Buffer<int> clique, int stamp, int left)
    {
        CountMembersOutside(pivot, clique, stamp);
        int least = left;
        foreach (int row in clique.Span)
        {
            Buffer<int> list = List(row);
            long degree = clique.Length - 1;
            int kept = 0;
            foreach (int neighbour in list.Span)
            {
                int outside = _nodes[neighbour].RowsOutsideClique(stamp);
                if (outside > 0)
                {
                    degree += outside;
                    list[kept++] = neighbour;
                }
            }

            list[kept++] = pivot;
            Unlink(row);
            _nodes[row].Count = kept;
            _nodes[row].Degree = (int)Math.Min(degree, left - 1);
            Link(row);
            least = Math.Min(least, _nodes[row].Degree);
        }

        return least;
    }

    /// <summary>Sets the degree of each element that meets the clique to the number of its members outside it.</summary>
    private void CountMembersOutside(int pivot, Buffer<int> clique, int stamp)
    {
        foreach (int row in clique.Span)
        {
            foreach (int neighbour in List(row).Span)
            {
                ref Node element = ref _nodes[neighbour];
                if (!element.IsElement || neighbour == pivot)
                    continue;
                element.Degree = (element.Stamp == stamp ? element.Degree : element.Count) - 1;
                element.Stamp = stamp;
            }
        }
    }

    private Buffer<int> List(int node) => _lists.Slice(_nodes[node].Start, Math.Max(0, _nodes[node].Count));

    private void Link(int row)
    {
        ref Node node = ref _nodes[row];
        node.Previous = -1;
        node.Next = _firstOfDegree[node.Degree];
        if (node.Next >= 0)
            _nodes[node.Next].Previous = row;
        _firstOfDegree[node.Degree] = row;
    }

    private void Unlink(int row)
    {
        ref Node node = ref _nodes[row];
        if (node.Next >= 0)
            _nodes[node.Next].Previous = node.Previous;
        if (node.Previous >= 0)
            _nodes[node.Previous].Next = node.Next;
        else
            _firstOfDegree[node.Degree] = node.Next;
    }

    /// <summary>A row, or an element; an element's degree is the number of its members outside the latest clique.</summary>
    private struct Node
    {
        public int Start, Count, Degree, Stamp, Previous, Next;
        public bool IsElement;

        /// <summary>How many of the rows that this node stands for are outside the clique with this stamp.</summary>
        [MethodImpl(Jit.Inline)]
        public readonly int RowsOutsideClique(int stamp)
        {
            if (IsElement)
                return Degree;
            return Stamp == stamp ? 0 : 1;
        }
    }
}
