using System.Diagnostics;
using System.Text.Json;

namespace Ipld.Benchmarks.Peers;

/// <summary>Runs a program for one trial, so that its peak memory is its own and it can be stopped.</summary>
internal static class OwnProcess
{
    public const string OutOfTime = "out of time";

    public static string ThisProgram => typeof(OwnProcess).Assembly.Location;

    /// <summary>Runs this program again.</summary>
    public static T Run<T>(string[] arguments, TimeSpan patience, Func<string, T> fail, params (string Name, string Value)[] environment)
    {
        ProcessStartInfo start = new("dotnet", [ThisProgram, .. arguments]);
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        return Run(start, patience, fail);
    }

    /// <summary>The result is the last line of its output, as JSON.</summary>
    public static T Run<T>(ProcessStartInfo start, TimeSpan patience, Func<string, T> fail)
    {
        start.RedirectStandardOutput = true;
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        if (!process.WaitForExit(patience))
        {
            process.Kill();
            return fail(OutOfTime);
        }

        return process.ExitCode == 0
            ? JsonSerializer.Deserialize<T>(output.Result.Trim().Split('\n')[^1])!
            : fail($"ended with status {process.ExitCode}");
    }
}
