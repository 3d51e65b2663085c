"use strict";

/** Ties the map, the tables and the series together. */
class NetworkPage {
    /** @type {Record<string, () => Colouring>} */
    static colourings = { load: byLoad, price: byPrice, added: byAdded, conflict: byConflict };

    /** The links' numbers at the worst time, which are the only ones that the flows go with. */
    #worst = network.links.map(({ load, price, weight }) => ({ load, price, weight }));

    /** The place in the series of the time that is shown. */
    #time = network.worstTime;

    /** Where most links are full, as fair rates for all pairs leave them, only their prices tell them apart. */
    #preferred = network.links.some(link => link.added) ? "added" : network.hasPrices && 2 * network.links.filter(isFull).length > network.links.length
        && network.objective !== "utilisation" ? "price" : "load";

    #bar = d3.select("#map").append("div").attr("class", "bar");
    #choice = this.#bar.append("label").text("Colour by ").append("select").on("change", () => {
        this.#preferred = this.#choice.property("value");
        this.#recolour();
    });

    #legend = this.#bar.append("div").attr("class", "legend");
    #buttons = this.#bar.append("div").attr("class", "buttons");
    #failureCaption = d3.select("#map").append("div").attr("class", "caption");
    #canvas = /** @type {HTMLCanvasElement} */ (d3.select("#map").append("canvas").attr("aria-label", "Map of the network").node());
    #detail = d3.select("#map").append("div").attr("class", "detail").attr("aria-live", "polite");
    #flowsTime = d3.select("#flows").append("div").attr("class", "when");
    #linksTime = d3.select("#links").append("div").attr("class", "when");

    map = new NetworkMap(this.#canvas, byLoad(), link => this.#chooseLink(link));

    #flows = new SearchTable("#flows", network.flows, [
        ...NetworkPage.#names("Flow"),
        { heading: "Rate", text: flow => showRate(flow.rate), value: flow => flow.rate },
        { heading: "Minimum", text: flow => showRate(flow.min), value: flow => flow.min },
        { heading: "Demand", text: flow => showRate(flow.demand), value: flow => flow.demand },
        { heading: "Served", text: flow => showShare(served(flow)), value: served },
        { heading: "Paths", text: flow => String(flow.paths.length || ""), value: flow => flow.paths.length },
        { heading: "Bottleneck", text: flow => flow.bottleneck === undefined ? "" : showLink(network.links[flow.bottleneck]) },
    ], /** @param {Flow} flow */ flow => this.#chooseFlow(flow));

    #links = new SearchTable(
        "#links", network.links, NetworkPage.#linkColumns(), /** @param {Link} link */ link => {
            this.map.bringIntoView([link.from, link.to]);
            this.#chooseLink(link);
        },
        (a, b) => Math.abs(b.weight ?? b.price ?? 0) - Math.abs(a.weight ?? a.price ?? 0) || (utilisation(b) ?? 0) - (utilisation(a) ?? 0));

    /** @type {SeriesChart | undefined} */
    #series;

    /** @type {FailureChooser | undefined} */
    #failures;

    constructor() {
        this.#buttons.append("button").text("+").attr("aria-label", "Zoom in").on("click", () => this.map.zoomBy(2));
        this.#buttons.append("button").text("−").attr("aria-label", "Zoom out").on("click", () => this.map.zoomBy(0.5));
        this.#buttons.append("button").text("Show all").on("click", () => {
            this.#chooseLink(undefined);
            this.map.showAll();
        });
        if (network.failures)
            this.#failures = new FailureChooser(this.#bar, caption => this.#showFailure(caption));
        this.#recolour();
        if (network.series.length > 0) {
            this.#series = new SeriesChart(time => this.#showTime(time));
            this.#series.choose(network.worstTime);
        }
    }

    /** @param {string} kind @returns {TableColumn<Flow | Link>[]} */
    static #names(kind) {
        return [
            { heading: kind, text: row => row.id },
            { heading: "From", text: row => network.nodes[row.from].name },
            { heading: "To", text: row => network.nodes[row.to].name },
        ];
    }

    /** @returns {TableColumn<Link>[]} */
    static #linkColumns() {
        const isKept = network.series.some(moment => moment.loads), hasConflict = network.series.some(moment => moment.weights);
        return [
            ...NetworkPage.#names("Link"),
            { heading: "Load", text: link => showRate(link.load), value: link => link.load, isKept },
            { heading: "Capacity", text: link => showRate(link.capacity), value: link => link.capacity },
            { heading: "Utilisation", text: link => showShare(utilisation(link)), value: utilisation, isKept },
            { heading: `Price of 1 ${network.priceUnit}`, text: link => showPrice(link.price), value: link => link.price, isKept },
            { heading: "Worst load", text: link => showRate(link.worstLoad), value: link => link.worstLoad },
            { heading: "Worst failure", text: link => link.worstFailure ?? "" },
            { heading: "Added", text: link => showRate(link.added || undefined), value: link => link.added },
            { heading: "Needed for", text: link => link.neededFor ?? "" },
            { heading: "Weight in the conflict", text: link => showNumber(link.weight), value: link => link.weight, isKept: hasConflict },
        ];
    }

    /** A time that is infeasible has only its conflict to show. */
    #recolour() {
        const isConflict = network.links.some(link => link.weight !== undefined);
        const ofWhole = [...(network.hasPrices ? ["price"] : []), ...(network.links.some(link => link.added) ? ["added"] : [])];
        const names = isConflict ? ["conflict"] : ["load", ...(this.#failures?.isWhole === false ? [] : ofWhole)];
        this.#choice.selectAll("option").data(names).join("option").text(name => name);
        const name = names.includes(this.#preferred) ? this.#preferred : names[0];
        this.#choice.property("value", name);
        const colouring = NetworkPage.colourings[name]();
        showLegend(this.#legend, colouring.keys);
        this.map.colourBy(colouring);
    }

    /** @param {string} caption It is empty for the whole network. */
    #showFailure(caption) {
        const time = this.#series ? `At the time ${showName(network.series[this.#time].time)}.` : "";
        this.#failureCaption.text(caption);
        this.#linksTime.text(caption || time);
        this.#chooseLink(undefined);
        this.#links.draw();
        this.#recolour();
    }

    /** @param {number} time */
    #showTime(time) {
        this.#failures?.reset();
        const moment = network.series[time], isWorst = time === network.worstTime;
        const weights = new Map(moment.weights?.map(({ link, weight }) => [link, weight]));
        this.#time = time;
        for (const [index, link] of network.links.entries()) {
            const own = { load: moment.loads?.[index], price: moment.prices?.[index], weight: weights.get(index) };
            Object.assign(link, isWorst ? this.#worst[index] : own);
        }

        const worst = showName(network.series[network.worstTime].time), shown = showName(moment.time);
        this.#linksTime.text(`At the time ${shown}.`);
        this.#flowsTime.classed("other", !isWorst)
            .text(isWorst ? `At the time ${shown}.` : `These are the flows and paths of the worst time, ${worst}, and not of ${shown}. `);
        if (!isWorst)
            this.#flowsTime.append("button").text("Go to the worst time").on("click", () => this.#series?.choose(network.worstTime));
        this.#chooseLink(undefined);
        this.#links.draw();
        this.#recolour();
    }

    /** A flow's paths belong to the whole network at the worst time, so the map goes back there. @param {Flow} flow */
    #chooseFlow(flow) {
        this.#failures?.reset();
        if (this.#series && this.#time !== network.worstTime)
            this.#series.choose(network.worstTime);

        /** @param {Flow["paths"][number]} path */
        const shareOf = path => flow.rate ? (path.rate ?? 0) / flow.rate : 0;
        const parts = flow.paths.flatMap(path => path.links.map(link => ({ link, share: shareOf(path) })));
        const links = d3.rollup(parts, same => d3.sum(same, part => part.share), part => network.links[part.link]);
        const nodes = [flow.from, flow.to, ...flow.paths.flatMap(path => nodesOf(flow, path.links))];
        const [from, to] = nodes.map(node => showName(network.nodes[node].name));
        this.#flows.mark(flow);
        this.map.bringIntoView(nodes);
        this.#show({ links, nodes: new Set(nodes.map(node => network.nodes[node])) }, [
            `Flow ${showName(flow.id)}, from ${from} to ${to}`,
            ...flow.paths.map(path => `${flow.rate === undefined ? "It may take" : showRate(path.rate)}: ${showPath(flow, path.links)}`),
        ]);
    }

    /** @param {Link | undefined} link */
    #chooseLink(link) {
        this.#links.mark(link);
        this.#flows.mark();
        if (link === undefined) {
            this.#flows.limitTo();
            this.#show(undefined, []);
            return;
        }

        const place = network.links.indexOf(link), isWorst = this.#series === undefined || this.#time === network.worstTime;
        const name = `take link ${showName(link.id)}${this.#failures ? " in the whole network" : ""}${isWorst ? "" : " at the worst time"}`;
        this.#flows.limitTo({ name, admits: flow => flow.paths.some(path => path.links.includes(place)) });
        const nodes = new Set([network.nodes[link.from], network.nodes[link.to]]);
        this.#show({ links: new Map([[link, 1]]), nodes }, [`Link ${showLink(link)}`]);
    }

    /** @param {Selected | undefined} highlight @param {string[]} lines */
    #show(highlight, lines) {
        this.map.highlight(highlight);
        this.#detail.selectAll("div").data(lines).join("div").text(line => line);
        if (highlight)
            this.#canvas.scrollIntoView({ block: "nearest" });
    }
}

const page = new NetworkPage();
