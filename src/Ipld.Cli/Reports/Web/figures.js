"use strict";

/** @type {Network} */
const network = JSON.parse(d3.select("#data").text());

/** @param {number | undefined} value */
function showNumber(value) {
    if (value === undefined)
        return "";
    const size = Math.abs(value);
    return size !== 0 && (size < 1e-3 || size >= 1e6) ? d3.format(".3~e")(value) : d3.format(",.4~r")(value);
}

/** A rate, with the prefix that suits its size. @param {number | undefined} rate */
function showRate(rate) {
    if (rate === undefined)
        return "";
    const size = rate * network.unitSize;
    const hasPrefix = size >= (network.baseUnit === "" ? 1e4 : 1e3) && size < 1e24;
    const figure = hasPrefix ? d3.format(".4~s")(size).replace(/\D$/, " $&") : `${showNumber(size)} `;
    return `${figure}${network.baseUnit}`.trim();
}

/** @param {number | undefined} price */
function showPrice(price) {
    return showNumber(price && price * network.priceStep);
}

/** @param {number | undefined} share */
function showShare(share) {
    return share === undefined ? "" : d3.format(".1~%")(share);
}

/** @param {Link} link */
function utilisation(link) {
    return link.load === undefined || link.capacity === 0 ? undefined : link.load / link.capacity;
}

/** @param {Flow} flow */
function served(flow) {
    return flow.rate === undefined || flow.demand === undefined ? undefined : flow.rate / flow.demand;
}

/** A name in right-to-left letters is isolated, or it would swap places with its neighbours in a line. @param {string} name */
function showName(name) {
    return /[\u0590-\u08ff\u200f\u202b\u202e\ufb1d-\ufdff\ufe70-\ufefc]/.test(name) ? `\u2068${name}\u2069` : name;
}

/** @param {Link} link */
function showLink(link) {
    const [from, to] = [link.from, link.to].map(node => showName(network.nodes[node].name));
    return `${showName(link.id)} (${from} ${link.isOneWay ? "→" : "–"} ${to})`;
}

/** How many links lead from one node to another, by `from to`. */
const waysBetween = d3.rollup(
    network.links.flatMap(({ from, to, isOneWay }) => isOneWay ? [`${from} ${to}`] : [`${from} ${to}`, `${to} ${from}`]),
    same => same.length, way => way);

/**
 * A path by its nodes. Where several links lead on to the next node, it names the one that it takes.
 * @param {Flow} flow @param {number[]} path
 */
function showPath(flow, path) {
    const nodes = nodesOf(flow, path);
    const steps = path.map((link, hop) => {
        const isParallel = (waysBetween.get(`${nodes[hop]} ${nodes[hop + 1]}`) ?? 0) > 1;
        return ` ${isParallel ? `[${showName(network.links[link].id)}] ` : ""}→ ${showName(network.nodes[nodes[hop + 1]].name)}`;
    });
    return showName(network.nodes[flow.from].name) + steps.join("");
}

/** The nodes of a path. @param {Flow} flow @param {number[]} path */
function nodesOf(flow, path) {
    const places = [flow.from];
    for (const link of path.map(place => network.links[place]))
        places.push(link.from === places.at(-1) ? link.to : link.from);
    return places;
}

/** Shows lines of text by the pointer, or with no lines hides them. @param {MouseEvent} event @param {string[]} lines */
function showTip(event, lines) {
    const tip = d3.select("body").selectAll("#tip").data([0]).join("div").attr("id", "tip").attr("hidden", lines.length ? null : "");
    tip.selectAll("div").data(lines).join("div").text(line => line);
    const isLeft = event.clientX < innerWidth / 2;
    tip.style("top", `${event.clientY + 14}px`)
        .style("left", isLeft ? `${event.clientX + 14}px` : "auto")
        .style("right", isLeft ? "auto" : `${innerWidth - event.clientX + 14}px`);
}

/** An entry of a legend. @param {string} colour @param {string} label @returns {[string, string]} */
function key(colour, label) {
    return [colour, label];
}

/** @param {d3.Selection<HTMLDivElement, unknown, HTMLElement, unknown>} legend @param {[string, string][]} keys */
function showLegend(legend, keys) {
    legend.selectAll("span").remove();
    const entries = legend.selectAll("span").data(keys).join("span");
    entries.append("i").style("background", ([colour]) => colour);
    entries.append("b").text(([, label]) => label);
}
