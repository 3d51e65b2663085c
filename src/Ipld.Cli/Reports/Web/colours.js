"use strict";

const Idle = "#c3cad4", Alarm = "#c81e1e", Failed = "#000000";

/** A link counts as full above this share of its capacity: a solved load only approaches it. */
const Full = 0.999;

/** The scales are those of all times together, so that a colour means the same at each. */
const extremes = (() => {
    const loads = [network.links.map(link => link.load ?? 0), ...network.series.map(moment => moment.loads ?? [])];
    loads.push(network.links.map(link => link.worstLoad ?? 0));
    const prices = [network.links.map(link => link.price ?? 0), ...network.series.map(moment => moment.prices ?? [])].flat();
    const utilisation = d3.max(loads, ofTime => d3.max(ofTime, (load, link) => load / (network.links[link].capacity || Infinity))) ?? 0;
    const [leastPrice = 0, mostPrice = 0] = d3.extent(prices.filter(price => price > 0));
    return { utilisation, leastPrice, mostPrice };
})();

/** @param {Link} link */
function isFull(link) {
    return (utilisation(link) ?? 0) > Full;
}

/** Pale to dark blue up to 100%, red at 100%, and on to purple above it. @returns {Colouring} */
function byLoad() {
    const below = d3.scaleLinear([0, 0.5, 1], ["#b9d2e6", "#4f9bcb", "#14306b"]).clamp(true);
    const top = Math.max(extremes.utilisation, 1.5);
    const above = d3.scaleLinear([1, top], [Alarm, "#e000e0"]).clamp(true);
    const overloads = extremes.utilisation > 2 - Full ? [(1 + top) / 2, top] : [];
    return {
        colour: link => link.load === undefined ? Idle : (isFull(link) ? above : below)(utilisation(link) ?? 0),
        stands: link => isFull(link) || (link.price ?? 0) > 0,
        keys: [
            ...[0, 0.25, 0.5, 0.75].map(share => key(below(share), showShare(share))),
            [below(1), "under 100%"],
            [Alarm, "at 100%"],
            ...overloads.map(share => key(above(share), showShare(share))),
        ],
    };
}

/** On a logarithmic scale of at most four powers of ten, over the bottlenecks. @returns {Colouring} */
function byPrice() {
    const most = extremes.mostPrice, least = Math.max(extremes.leastPrice, most / 1e4);
    const steps = most > 1.01 * least ? [0, 0.25, 0.5, 0.75, 1] : (most > 0 ? [1] : []);
    const place = d3.scaleLog([least, most], [0, 1]).clamp(true);
    /** @param {number} share */
    const shade = share => d3.interpolatePlasma(0.88 * (1 - share));
    return {
        colour: ({ price = 0 }) => price > 0 ? shade(steps.length > 1 ? place(price) : 1) : Idle,
        stands: ({ price = 0 }) => price > 0,
        keys: [[Idle, "0"], ...steps.map(share => key(shade(share), showPrice(least * (most / least) ** share)))],
    };
}

/** Pale to dark green, by the square root of the capacity that a plan adds. @returns {Colouring} */
function byAdded() {
    const most = d3.max(network.links, link => link.added) ?? 0;
    const shade = d3.scaleSqrt([0, most], ["#b7e4b0", "#00441b"]);
    const steps = most > 0 ? [most / 16, most / 4, most] : [];
    return {
        colour: ({ added = 0 }) => added > 0 ? shade(added) : Idle,
        stands: ({ added = 0 }) => added > 0,
        keys: [[Idle, "nothing"], ...steps.map(added => key(shade(added), showRate(added)))],
    };
}

/** @returns {Colouring} */
function byConflict() {
    const belowMinimum = "#6b46c1";
    /** @type {[string, string][]} */
    const ofMinimums = network.links.some(link => (link.weight ?? 0) < 0) ? [[belowMinimum, "its minimum load is too high"]] : [];
    return {
        colour: link => link.weight === undefined ? Idle : (link.weight > 0 ? Alarm : belowMinimum),
        stands: link => link.weight !== undefined,
        keys: [[Alarm, "its capacity is too low"], ...ofMinimums, [Idle, "no part of the conflict"]],
    };
}
