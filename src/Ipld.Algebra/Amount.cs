using System.Runtime.CompilerServices;

namespace Ipld.Algebra;

/// <summary>A number that may follow parameters. Reading its value allocates nothing.</summary>
/// <param name="Fixed">The part that never changes.</param>
/// <param name="Varying">The rest, if there is any.</param>
internal readonly record struct Amount(double Fixed, Func<double>? Varying = null)
{
    public double Value => Varying is null ? Fixed : Fixed + Varying();

    public bool IsZero => Fixed == 0 && Varying is null;

    public static implicit operator Amount(double number) => new(number);

    public static Amount operator +(Amount left, Amount right) =>
        left.Varying is null || right.Varying is null ? new(left.Fixed + right.Fixed, left.Varying ?? right.Varying) : Sum([left, right]);

    public static Amount operator *(Amount left, Amount right) =>
        left.Varying is null && right.Varying is null ? left.Fixed * right.Fixed : left == 1 ? right : VaryingProduct(left, right);

    /// <summary>An expression that has no variable.</summary>
    public static Amount Of(Expression constant)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return constant switch
        {
            Number => constant.Value,
            Parameter parameter => OfParameter(parameter),
            Product product => Of(product.Left) * Of(product.Right),
            Call call => OfCall(call),
            _ => Sum(new Flattener().Flatten(constant).Select(term => term.Coefficient)),
        };
    }

    /// <summary>A sum of any length, which is read by a loop.</summary>
    public static Amount Sum(IEnumerable<Amount> amounts)
    {
        Amount[] all = [.. amounts];
        Func<double>[] parts = [.. all.Select(amount => amount.Varying).OfType<Func<double>>()];
        return new(all.Select(amount => amount.Fixed).Sum(), parts.Length > 1 ? AddUp : parts.SingleOrDefault());

        double AddUp()
        {
            double sum = 0;
            foreach (Func<double> part in parts)
                sum += part();
            return sum;
        }
    }

    public Amount Map(Func<double, double> function)
    {
        Amount argument = this;
        return Varying is null ? function(Fixed) : new Amount(0, () => function(argument.Value));
    }

    private static Amount VaryingProduct(Amount left, Amount right) => new(0, () => left.Value * right.Value);

    private static Amount OfParameter(Parameter parameter) => new(0, () => parameter.Value);

    private static Amount OfCall(Call call)
    {
        Amount[] arguments = Array.ConvertAll(call.Arguments, Of);
        double[] values = new double[arguments.Length];
        return Array.TrueForAll(arguments, argument => argument.Varying is null) ? Evaluate() : new Amount(0, Evaluate);

        double Evaluate()
        {
            for (int k = 0; k < values.Length; k++)
                values[k] = arguments[k].Value;
            return call.At(values);
        }
    }
}
