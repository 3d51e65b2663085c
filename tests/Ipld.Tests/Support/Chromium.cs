using PuppeteerSharp;

namespace Ipld.Tests.Support;

/// <summary>
/// One headless Chromium for a class of tests: the one that the build unpacks, or else that of <c>IPLD_BROWSER</c> or the path.
/// </summary>
public sealed class Chromium : IAsyncDisposable
{
    private IBrowser? _browser;

    /// <summary>Opens a file. Whatever goes wrong in the page, and whatever else it asks for, is added to the faults.</summary>
    public async Task<IPage> Open(string path, ICollection<string> faults)
    {
        _browser ??= await Launch();
        string address = new Uri(path).AbsoluteUri;
        IPage page = await _browser.NewPageAsync();
        page.PageError += (_, error) => faults.Add(error.Message);
        page.Console += (_, entry) => Note(entry.Message.Type is ConsoleType.Error, entry.Message.Text);
        page.Request += (_, asked) => Note(asked.Request.Url != address, asked.Request.Url);
        page.Dialog += (_, opened) => Note(true, opened.Dialog.Message);
        void Note(bool isFault, string what)
        {
            if (isFault)
                faults.Add(what);
        }

        await page.SetViewportAsync(new() { Width = 1120, Height = 1000 });
        await page.GoToAsync(address);
        return page;
    }

    public ValueTask DisposeAsync() => _browser?.DisposeAsync() ?? ValueTask.CompletedTask;

    private static Task<IBrowser> Launch()
    {
        string unpacked = Path.Combine(Needs.Checkout, "artifacts", "browser", "chromium");
        string[] folders = [unpacked, .. Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator)];
        string? program = Environment.GetEnvironmentVariable("IPLD_BROWSER")
            ?? folders.Select(folder => Path.Combine(folder, "chromium")).FirstOrDefault(File.Exists);
        Needs.Require(program is not null, "Chromium is not there. IPLD_BROWSER may name it.");
        Needs.Require(Ipld.Cli.Reports.Page.HasScripts, "npm did not fetch the report's drawing library.");

        // Chromium has no sandbox as root, nor when it has been unpacked and not installed. It opens only the tests' own pages.
        bool lacksSandbox = Environment.IsPrivilegedProcess || program!.StartsWith(Needs.Checkout, StringComparison.Ordinal);
        string[] offline =
            ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
        return Puppeteer.LaunchAsync(new() { ExecutablePath = program, Args = lacksSandbox ? [.. offline, "--no-sandbox"] : offline });
    }
}
