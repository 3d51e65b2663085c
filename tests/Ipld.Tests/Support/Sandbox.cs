using System.Diagnostics;
using System.Text.Json;
using Ipld.Cli;
using Ipld.Cli.Output;

namespace Ipld.Tests.Support;

/// <summary>What the command printed and returned.</summary>
internal sealed record Ran(int Status, string Output, string Log)
{
    public JsonElement this[string key] => JsonDocument.Parse(Output).RootElement.GetProperty(key);

    public static Ran Command(params string[] arguments) => Piped("", arguments);

    public static Ran Piped(string input, params string[] arguments)
    {
        using StringWriter output = new(), log = new();
        Terminal terminal = new(output, log) { Input = () => new MemoryStream(System.Text.Encoding.UTF8.GetBytes(input)) };
        return new(Application.Run(arguments, terminal), output.ToString(), log.ToString());
    }

    /// <summary>Runs a program in a process of its own, with more environment variables, each as <c>NAME=value</c>.</summary>
    public static Ran Apart(string[] command, params string[] settings)
    {
        ProcessStartInfo start = new(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string[] setting in settings.Select(setting => setting.Split('=', 2)))
            start.Environment[setting[0]] = setting[1];
        using Process process = Process.Start(start)!;
        (Task<string> output, Task<string> log) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        bool hasEnded = process.WaitForExit(TimeSpan.FromMinutes(2));
        if (!hasEnded)
            process.Kill(entireProcessTree: true);
        Assert.True(hasEnded, "The process hung.");
        return new(process.ExitCode, output.Result, log.Result);
    }

    /// <summary>The words that start an assembly that is beside the tests.</summary>
    public static string[] Dotnet(string assembly) => ["dotnet", Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll")];

    public void ExpectRefusal(string words)
    {
        Assert.Equal((2, ""), (Status, Output));
        Assert.Contains(words, Log, StringComparison.Ordinal);
        Assert.DoesNotContain("   at ", Log, StringComparison.Ordinal);
    }
}

/// <summary>A folder that lasts for one test.</summary>
internal sealed class Sandbox : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("ipld-test").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public string[][] ReadTable(string name) => [.. File.ReadLines(this[name]).Select(line => line.Split(','))];

    /// <summary>The cells below a header of a table that has no quoted ones.</summary>
    public string[] ReadColumn(string name, string header)
    {
        string[][] rows = ReadTable(name);
        return Array.ConvertAll(rows[1..], row => row[Array.IndexOf(rows[0], header)]);
    }

    public double[] ReadNumbers(string name, string header) =>
        Array.ConvertAll(ReadColumn(name, header), cell => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture));

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
