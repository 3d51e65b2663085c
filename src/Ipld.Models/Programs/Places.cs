namespace Ipld.Models.Programs;

/// <summary>Moves between all of a program's variables or rows, and a list of some.</summary>
internal static class Places
{
    /// <summary>For each of so many numbers, its place in a list, or −1.</summary>
    public static int[] Of(int[] list, int count)
    {
        int[] places = new int[count];
        Array.Fill(places, -1);
        for (int place = 0; place < list.Length; place++)
            places[list[place]] = place;
        return places;
    }

    public static T[] At<T>(this T[] all, int[] list)
    {
        T[] some = new T[list.Length];
        for (int place = 0; place < list.Length; place++)
            some[place] = all[list[place]];
        return some;
    }
}
