using Ipld.Cli;
using Ipld.Cli.Output;
using CancellationTokenSource cancellation = new();
Terminal terminal = new(Console.Out, Console.Error, cancellation.Token);

// The first Ctrl-C ends the reading, the building or the solve, with the best point. At any other time it ends the process, as usual.
Console.CancelKeyPress += (_, signal) =>
{
    signal.Cancel = terminal.CanStop && !cancellation.IsCancellationRequested;
    cancellation.Cancel();
};

return Application.Run(args, terminal);
