"use strict";

/** Ties the map, the tables and the series together. */
class NetworkPage {
    /** @type {Record<string, () => Colouring>} */
    static colourings = { load: byLoad, price: byPrice, conflict: byConflict };

    /** The loads and prices of the last time, which are the only ones that the flows go with. */
    #last = network.links.map(({ load, price }) => ({ load, price }));

    #bar = d3.select("#map").append("div").attr("class", "bar");
    #choice = this.#addChoice();
    #legend = this.#bar.append("div").attr("class", "legend");
    #canvas = /** @type {HTMLCanvasElement} */ (d3.select("#map").append("canvas").attr("aria-label", "Map of the network").node());
    #detail = d3.select("#map").append("div").attr("class", "detail");

    map = new NetworkMap(this.#canvas, byLoad(), link => this.#chooseLink(link));

    #flows = new SearchTable("#flows", network.flows, [
        ...NetworkPage.#names("Flow"),
        { heading: "Rate", text: flow => showRate(flow.rate), value: flow => flow.rate },
        { heading: "Demand", text: flow => showRate(flow.demand), value: flow => flow.demand },
        { heading: "Served", text: flow => showShare(served(flow)), value: served },
        { heading: "Paths", text: flow => String(flow.paths.length || ""), value: flow => flow.paths.length },
        { heading: "Bottleneck", text: flow => flow.bottleneck === undefined ? "" : showLink(network.links[flow.bottleneck]) },
    ], /** @param {Flow} flow */ flow => this.#chooseFlow(flow));

    #links = new SearchTable("#links", d3.sort(network.links, link => -Math.abs(link.weight ?? link.price ?? 0)), [
        ...NetworkPage.#names("Link"),
        { heading: "Load", text: link => showRate(link.load), value: link => link.load },
        { heading: "Capacity", text: link => showRate(link.capacity), value: link => link.capacity },
        { heading: "Utilisation", text: link => showShare(utilisation(link)), value: utilisation },
        { heading: `Price of 1 ${network.priceUnit}`, text: link => showPrice(link.price), value: link => link.price },
        { heading: "Weight in the conflict", text: link => showNumber(link.weight), value: link => link.weight },
    ], /** @param {Link} link */ link => this.#chooseLink(link));

    constructor() {
        const buttons = this.#bar.append("div").attr("class", "buttons");
        buttons.append("button").text("+").attr("aria-label", "Zoom in").on("click", () => this.map.zoomBy(2));
        buttons.append("button").text("−").attr("aria-label", "Zoom out").on("click", () => this.map.zoomBy(0.5));
        buttons.append("button").text("Show all").on("click", () => {
            this.#chooseLink(undefined);
            this.map.showAll();
        });
        this.#recolour();
        if (network.series.length > 0)
            new SeriesChart(moment => this.#showTime(moment)).choose(network.series.length - 1);
    }

    /** @param {string} kind @returns {TableColumn<Flow | Link>[]} */
    static #names(kind) {
        return [
            { heading: kind, text: row => row.id },
            { heading: "From", text: row => network.nodes[row.from].name },
            { heading: "To", text: row => network.nodes[row.to].name },
        ];
    }

    /** Where most links are full, as fair rates for all pairs leave them, only their prices tell them apart. */
    #addChoice() {
        const hasLoads = network.links[0].load !== undefined || network.series.some(moment => moment.loads);
        const names = [...(network.isConflict ? ["conflict"] : []), ...(hasLoads || !network.isConflict ? ["load", "price"] : [])];
        const level = limitingLevel(), full = network.links.filter(link => isFull(link, level)).length;
        const choice = this.#bar.append("label").text("Colour by ").append("select").on("change", () => this.#recolour());
        choice.selectAll("option").data(names).join("option").text(name => name);
        return choice.property("value", 2 * full > network.links.length ? "price" : names[0]);
    }

    #recolour() {
        const colouring = NetworkPage.colourings[this.#choice.property("value")]();
        showLegend(this.#legend, colouring.keys);
        this.map.colourBy(colouring);
    }

    /** @param {Moment} moment */
    #showTime(moment) {
        const isLast = moment === network.series.at(-1);
        for (const [index, link] of network.links.entries())
            Object.assign(link, isLast ? this.#last[index] : { load: moment.loads?.[index], price: moment.prices?.[index] });

        // The price of a link with room to spare is the barrier's.
        const level = limitingLevel();
        network.links.filter(link => link.price !== undefined && !isFull(link, level)).forEach(link => link.price = 0);
        this.#links.draw();
        this.#recolour();
    }

    /** @param {Flow} flow */
    #chooseFlow(flow) {
        const routes = flow.paths.map(path => sitesOf(flow, path.links));
        const parts = flow.paths.flatMap(path => path.links.map(link => ({ link, share: path.rate / (flow.rate || 1) })));
        const ends = [network.nodes[flow.from], network.nodes[flow.to]];
        this.#flows.mark(flow);
        const links = d3.rollup(parts, same => d3.sum(same, part => part.share), part => network.links[part.link]);
        this.#show({ links, nodes: new Set([...ends, ...routes.flat()]) }, [
            `Flow ${flow.id}, from ${ends[0].name} to ${ends[1].name}`,
            ...flow.paths.map((path, index) => `${showRate(path.rate)}: ${routes[index].map(site => site.name).join(" → ")}`),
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

        const place = network.links.indexOf(link);
        if (!network.isConflict)
            this.#flows.limitTo({ name: `take link ${link.id}`, admits: flow => flow.paths.some(path => path.links.includes(place)) });
        const nodes = new Set([network.nodes[link.from], network.nodes[link.to]]);
        this.#show({ links: new Map([[link, 1]]), nodes }, [`Link ${showLink(link)}`]);
    }

    /** @param {Selected | undefined} highlight @param {string[]} lines */
    #show(highlight, lines) {
        this.map.highlight(highlight);
        this.#detail.selectAll("div").data(lines).join("div").text(line => line);
        this.#canvas.scrollIntoView({ block: "nearest" });
    }
}

const page = new NetworkPage();
