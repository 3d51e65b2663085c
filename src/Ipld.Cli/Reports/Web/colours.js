"use strict";

const Idle = "#c3cad4", Alarm = "#c81e1e";

/** A link counts as full above this share of the level that limits it: a solved load only approaches it. */
const Full = 0.999;

/** The utilisation at which links limit the result. */
function limitingLevel() {
    return network.objective === "utilisation" ? d3.max(network.links, utilisation) || 1 : 1;
}

/** @param {Link} link @param {number} level */
function isFull(link, level) {
    return (utilisation(link) ?? 0) > Full * level;
}

/** Pale to dark blue as the load grows, and red only where it limits the result. @returns {Colouring} */
function byLoad() {
    const level = limitingLevel();
    const shade = d3.scaleLinear([0, level / 2, level], ["#b9d2e6", "#4f9bcb", "#14306b"]).clamp(true);
    return {
        colour: link => isFull(link, level) ? Alarm : (link.load === undefined ? Idle : shade(utilisation(link) ?? 0)),
        stands: link => isFull(link, level),
        keys: [
            ...[0, 0.25, 0.5, 0.75].map(share => key(shade(share * level), showShare(share * level))),
            [shade(level), `under ${showShare(level)}`],
            [Alarm, `at ${showShare(level)}`],
        ],
    };
}

/** On a logarithmic scale of at most four powers of ten, over the links that are full. @returns {Colouring} */
function byPrice() {
    const level = limitingLevel();
    /** @param {Link} link */
    const priceOf = link => isFull(link, level) ? Math.max(link.price ?? 0, 0) : 0;
    const most = d3.max(network.links, priceOf) ?? 0;
    const least = Math.max(d3.min(network.links, link => priceOf(link) || undefined) ?? 0, most / 1e4);
    const steps = most > 1.01 * least ? [0, 0.25, 0.5, 0.75, 1] : (most > 0 ? [1] : []);
    const place = d3.scaleLog([least, most], [0, 1]).clamp(true);
    /** @param {number} share */
    const shade = share => d3.interpolatePlasma(0.88 * (1 - share));
    return {
        colour: link => priceOf(link) > 0 ? shade(steps.length > 1 ? place(priceOf(link)) : 1) : Idle,
        stands: link => priceOf(link) > 0,
        keys: [[Idle, "0"], ...steps.map(share => key(shade(share), showPrice(least * (most / least) ** share)))],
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
