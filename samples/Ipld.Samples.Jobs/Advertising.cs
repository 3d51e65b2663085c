using Ipld.Algebra;
using static Ipld.Algebra.Functions;

namespace Ipld.Samples.Jobs;

public readonly record struct Offer(int Campaign, double Spend, double Worth, double Annoyance);

/// <summary>Each user is shown a few offers, whose campaigns pay out of their budgets.</summary>
public static class Advertising
{
    public static Model Build(Offer[][] users, Parameter[] budgets)
    {
        Model model = new();
        List<Expression>[] spending = [.. budgets.Select(_ => new List<Expression>())];
        foreach ((int user, Offer[] offers) in users.Index())
        {
            Variable[] shown = model.AddVariables($"shown[{user}]", offers.Length, lower: 0, upper: 1);
            model.Add($"slots[{user}]", Sum(shown) <= 2);
            model.Add($"annoyance[{user}]", Sum(offers.Length, k => offers[k].Annoyance * shown[k]) <= 1.5);
            model.Add($"banner[{user}]", Sum(shown[..(offers.Length / 2)]) <= 1);
            model.AddToObjective(-Sum(offers.Length, k => offers[k].Worth * shown[k]));
            foreach ((Offer offer, Variable share) in offers.Zip(shown))
                spending[offer.Campaign].Add(offer.Spend * share);
        }

        for (int campaign = 0; campaign < budgets.Length; campaign++)
            model.Add($"budget[{campaign}]", Sum(spending[campaign]) <= budgets[campaign]);
        return model;
    }
}
