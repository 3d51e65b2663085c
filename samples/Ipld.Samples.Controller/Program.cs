// A traffic controller as a hosted service. It runs until Ctrl-C, or for --Ticks N ticks.
using Ipld.Samples.Controller;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

HostApplicationBuilder builder = Host.CreateApplicationBuilder(args);
builder.Services.AddSingleton(new Backbone(routers: 24, seed: 1)).AddHostedService<TrafficController>();
await builder.Build().RunAsync();
