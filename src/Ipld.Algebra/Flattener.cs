using System.Runtime.InteropServices;

namespace Ipld.Algebra;

/// <summary>One term of a sum that has been multiplied out.</summary>
/// <param name="Leaf">A variable, a call, or a product of two sides that have variables; or null in a constant term.</param>
/// <param name="Weight">The number that multiplies it.</param>
/// <param name="Factor">The parameters that multiply it, if any do.</param>
internal readonly record struct Term(Expression? Leaf, double Weight, Expression? Factor = null)
{
    public double Value => Weight * (Factor?.Value ?? 1) * (Leaf?.Value ?? 1);

    public Amount Coefficient => Factor is null ? Weight : Weight * Amount.Of(Factor);
}

/// <summary>
/// Multiplies out sums, with no recursion. A sum that is used in several places waits until all of its uses have been met, and is opened
/// once. So the time is linear even for a recurrence, whose tree is exponentially large.
/// </summary>
internal sealed class Flattener
{
    private readonly Stack<Term> _stack = [];
    private readonly Dictionary<(Expression Sum, Expression? Factor), double> _weights = [];
    private readonly PriorityQueue<(Expression Sum, Expression? Factor), int> _waiting = new();

    /// <summary>The terms of <c>expression − subtrahend</c>. A leaf may be in several.</summary>
    public List<Term> Flatten(Expression expression, Expression? subtrahend = null)
    {
        List<Term> terms = expression is Combination sum ? new(sum.Items.Length + 1) : [];
        if (subtrahend is not null)
            _stack.Push(new(subtrahend, -1));
        _stack.Push(new(expression, 1));
        while (true)
        {
            while (_stack.TryPop(out Term term))
                Visit(term, terms);
            if (!_waiting.TryDequeue(out (Expression Sum, Expression? Factor) next, out _))
                return terms;
            _weights.Remove(next, out double weight);
            Open(new(next.Sum, weight, next.Factor), terms);
        }
    }

    private static Expression Times(Expression? factor, Expression other) => factor is null ? other : new Product(factor, other);

    private void Visit(Term term, List<Term> terms)
    {
        if (term.Weight == 0)
            return;
        if (term.Leaf is not ((Pair or Combination or Multiple { Depth: > 1 } or Product) and { IsShared: true } sum))
        {
            Open(term, terms);
            return;
        }

        CollectionsMarshal.GetValueRefOrAddDefault(_weights, (sum, term.Factor), out bool isWaiting) += term.Weight;
        if (!isWaiting)
            _waiting.Enqueue((sum, term.Factor), -sum.Depth);
    }

    private void Open(Term term, List<Term> terms)
    {
        Term Part((double Weight, Expression Of) part) => new(part.Of, term.Weight * part.Weight, term.Factor);
        switch (term.Leaf)
        {
            case Variable:
                terms.Add(term);
                break;
            case Number number:
                terms.Add(new(null, term.Weight * number.Value, term.Factor));
                break;
            case Multiple multiple:
                _stack.Push(Part((multiple.Weight, multiple.Of)));
                break;
            case Pair pair:
                _stack.Push(Part(pair.Right));
                _stack.Push(Part(pair.Left));
                break;
            case Combination { Depth: 1 } ofLeaves:
                foreach ((double, Expression) item in ofLeaves.Items)
                    Visit(Part(item), terms);
                break;
            case Combination sum:
                for (int k = sum.Items.Length - 1; k >= 0; k--)
                    _stack.Push(Part(sum.Items[k]));
                break;
            case { IsConstant: true } constant:
                terms.Add(new(null, term.Weight, Times(term.Factor, constant)));
                break;
            case Product { Left.IsConstant: true } product:
                _stack.Push(new(product.Right, term.Weight, Times(term.Factor, product.Left)));
                break;
            case Product { Right.IsConstant: true } product:
                _stack.Push(new(product.Left, term.Weight, Times(term.Factor, product.Right)));
                break;
            default:
                terms.Add(term);
                break;
        }
    }
}
