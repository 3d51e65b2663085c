"use strict";

/** The network on a canvas, with one scale for both axes. */
class NetworkMap {
    /** In pixels: the margin around the nodes, and how near the pointer must come to a node or a link. */
    static margin = 36;
    static reach = 7;

    /** No more names than this are tried in one drawing, those of the best connected nodes first. */
    static mostNames = 400;

    /** @type {Colouring} */
    #colouring;

    /** @type {Selected | undefined} */
    #highlight;

    /** Each node's place on the unzoomed canvas. @type {[number, number][]} */
    #places = [];

    /** How many widths each link lies to the side of the line between its nodes, so that parallel ones can all be seen. */
    #lanes = NetworkMap.#findLanes();

    #degrees = d3.rollup(network.links.flatMap(link => [link.from, link.to]), ends => ends.length, node => network.nodes[node]);
    #byDegree = d3.sort(network.nodes.keys(), node => -(this.#degrees.get(network.nodes[node]) ?? 0));
    #widest = d3.max(network.links, link => link.capacity) || 1;
    #view = d3.zoomIdentity;
    #size = { width: 0, height: 0 };
    #isDue = false;
    #canvas;
    #zoom;

    /**
     * @param {HTMLCanvasElement} canvas
     * @param {Colouring} colouring
     * @param {(link: Link | undefined) => void} onClick
     */
    constructor(canvas, colouring, onClick) {
        this.#canvas = canvas;
        this.#colouring = colouring;
        this.#zoom = /** @type {d3.ZoomBehavior<HTMLCanvasElement, unknown>} */ (d3.zoom()).scaleExtent([0.5, 1000]).on("zoom", event => {
            this.#view = event.transform;
            this.#redraw();
        });

        // The wheel and one finger scroll the page, as they do elsewhere.
        this.#zoom.filter(event =>
            event.type === "wheel" ? event.ctrlKey || event.metaKey : (event.touches?.length ?? 2) > 1 && !event.button)
            .wheelDelta(event => -Math.sign(event.deltaY) * Math.min(1, Math.abs(event.deltaY) * (event.deltaMode ? 0.1 : 0.005)));
        d3.select(canvas).call(this.#zoom).attr("tabindex", 0)
            .on("keydown", event => this.#press(event))
            .on("pointermove", event => showTip(event, this.#describe(d3.pointer(event))))
            .on("pointerleave", event => showTip(event, []))
            .on("click", event => onClick(this.#linkAt(d3.pointer(event))));
        this.#fit();
        new ResizeObserver(() => this.#fit()).observe(canvas);
    }

    /** @param {Colouring} colouring */
    colourBy(colouring) {
        this.#colouring = colouring;
        this.#redraw();
    }

    /** @param {Selected} [highlight] */
    highlight(highlight) {
        this.#highlight = highlight;
        this.#redraw();
    }

    /** @param {number} factor */
    zoomBy(factor) {
        this.#zoom.scaleBy(d3.select(this.#canvas), factor);
    }

    showAll() {
        this.#zoom.transform(d3.select(this.#canvas), d3.zoomIdentity);
    }

    /** Moves and zooms to some nodes, if one is out of view or they are too close together to tell apart. @param {number[]} nodes */
    bringIntoView(nodes) {
        const { width, height } = this.#size, margins = 2 * NetworkMap.margin;
        const [left = 0, right = 0] = d3.extent(nodes, node => this.#places[node][0]);
        const [top = 0, bottom = 0] = d3.extent(nodes, node => this.#places[node][1]);
        const fitting = 1 / Math.max((right - left) / (width - margins), (bottom - top) / (height - margins), 0.01);
        if (nodes.every(node => this.#isInView(node)) && this.#view.k > fitting / 8)
            return;
        const view = d3.zoomIdentity.translate(width / 2, height / 2).scale(Math.max(Math.min(1, fitting), fitting / 2));
        this.#zoom.transform(d3.select(this.#canvas), view.translate(-(left + right) / 2, -(top + bottom) / 2));
    }

    /** Where a node is on the canvas now. @param {number} node */
    placeOf(node) {
        return this.#view.apply(this.#places[node]);
    }

    static #findLanes() {
        const bundles = d3.group(network.links, link => Math.min(link.from, link.to) * network.nodes.length + Math.max(link.from, link.to));
        /** @param {Link[]} links @returns {[Link, number][]} */
        const lanes = links => links.map((link, index) => [link, (index - (links.length - 1) / 2) * Math.sign(link.to - link.from)]);
        return new Map([...bundles.values()].flatMap(lanes));
    }

    /** @param {number} node */
    #isInView(node) {
        const [x, y] = this.placeOf(node);
        return x >= 0 && x <= this.#size.width && y >= 0 && y <= this.#size.height;
    }

    /** The arrows move the map, + and − zoom it, and 0 shows it all. @param {KeyboardEvent} event */
    #press(event) {
        const step = 60 / this.#view.k;
        /** @param {number} x @param {number} y */
        const move = (x, y) => () => this.#zoom.translateBy(d3.select(this.#canvas), x * step, y * step);
        /** @type {Record<string, (() => void) | undefined>} */
        const actions = {
            "ArrowLeft": move(1, 0), "ArrowRight": move(-1, 0), "ArrowUp": move(0, 1), "ArrowDown": move(0, -1),
            "+": () => this.zoomBy(2), "=": () => this.zoomBy(2), "-": () => this.zoomBy(0.5), "0": () => this.showAll(),
        };
        const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
        if (action === undefined)
            return;
        event.preventDefault();
        action();
    }

    #fit() {
        const { clientWidth: width, clientHeight: height } = this.#canvas;
        const [left = 0, right = 0] = d3.extent(network.nodes, node => node.x);
        const [bottom = 0, top = 0] = d3.extent(network.nodes, node => node.y);
        const margins = 2 * NetworkMap.margin;
        const scale = 1 / (Math.max((right - left) / (width - margins), (top - bottom) / (height - margins)) || 1);
        this.#size = { width, height };
        this.#places = network.nodes.map(node =>
            [width / 2 + scale * (node.x - (left + right) / 2), height / 2 - scale * (node.y - (bottom + top) / 2)]);
        this.#redraw();
    }

    #redraw() {
        if (!this.#isDue)
            requestAnimationFrame(() => this.#draw());
        this.#isDue = true;
    }

    /** The width of the widest link, in pixels. A crowded map has thinner ones until it is zoomed. */
    #gauge() {
        return Math.max(0.6, Math.min(5, 60 * this.#view.k / Math.sqrt(network.links.length)));
    }

    /** @param {Link} link @param {number} gauge @returns {[number, number, number, number]} */
    #segment(link, gauge) {
        const [x1, y1] = this.placeOf(link.from), [x2, y2] = this.placeOf(link.to);
        const shift = (this.#lanes.get(link) ?? 0) * (gauge + 0.5) / (Math.hypot(x2 - x1, y2 - y1) || 1);
        const dx = (y1 - y2) * shift, dy = (x2 - x1) * shift;
        return [x1 + dx, y1 + dy, x2 + dx, y2 + dy];
    }

    #draw() {
        this.#isDue = false;
        this.#canvas.width = this.#size.width * devicePixelRatio;
        this.#canvas.height = this.#size.height * devicePixelRatio;
        const pen = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
        pen.scale(devicePixelRatio, devicePixelRatio);
        pen.lineCap = pen.lineJoin = "round";

        const gauge = this.#gauge();
        pen.globalAlpha = this.#highlight ? 0.25 : 1;
        for (const stands of [false, true]) {
            for (const link of network.links.filter(link => this.#colouring.stands(link) === stands))
                this.#stroke(pen, link, gauge, Math.max(gauge * (0.35 + 0.65 * Math.sqrt(link.capacity / this.#widest)), stands ? 1.5 : 0));
        }

        this.#drawNodes(pen, network.nodes.keys(), Math.max(0.7, 0.8 * gauge));
        pen.globalAlpha = 1;
        for (const [link, share] of this.#highlight?.links ?? []) {
            this.#stroke(pen, link, gauge, 5 + 5 * share, "#1c2430");
            this.#stroke(pen, link, gauge, 2 + 5 * share);
        }

        const named = this.#highlight?.nodes;
        const nodes = named ? [...named].map(site => network.nodes.indexOf(site)) : this.#byDegree;
        this.#drawNodes(pen, named ? nodes : [], 4);
        this.#drawNames(pen, nodes, named ? Infinity : 40 * this.#view.k ** 2);
    }

    /**
     * A link that is down is dashed, and a one-way link that has none beside it gets an arrow.
     * @param {CanvasRenderingContext2D} pen @param {Link} link @param {number} gauge @param {number} width @param {string} [colour]
     */
    #stroke(pen, link, gauge, width, colour) {
        const [x1, y1, x2, y2] = this.#segment(link, gauge);
        pen.strokeStyle = colour ?? (link.capacity > 0 ? this.#colouring.colour(link) : link.hasFailed ? Failed : Idle);
        pen.lineWidth = width;
        pen.setLineDash(link.capacity > 0 ? [] : [4, 6]);
        pen.beginPath();
        pen.moveTo(x1, y1);
        pen.lineTo(x2, y2);
        const length = Math.hypot(x2 - x1, y2 - y1);
        if (link.isOneWay && this.#lanes.get(link) === 0 && length > 30) {
            const x = (x1 + x2) / 2, y = (y1 + y2) / 2, dx = 7 * (x2 - x1) / length, dy = 7 * (y2 - y1) / length;
            pen.moveTo(x - dx - dy, y - dy + dx);
            pen.lineTo(x, y);
            pen.lineTo(x - dx + dy, y - dy - dx);
        }

        pen.stroke();
    }

    /** @param {CanvasRenderingContext2D} pen @param {Iterable<number>} nodes @param {number} radius */
    #drawNodes(pen, nodes, radius) {
        pen.fillStyle = "#1c2430";
        for (const node of nodes) {
            pen.beginPath();
            pen.arc(...this.placeOf(node), radius, 0, 2 * Math.PI);
            pen.fill();
        }
    }

    /**
     * Names some of the nodes that are in view, but none that would cover another's name.
     * @param {CanvasRenderingContext2D} pen @param {number[]} nodes @param {number} most
     */
    #drawNames(pen, nodes, most) {
        const { width } = this.#size, lineHeight = 14;
        Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: "#1c2430", strokeStyle: "#fff", lineWidth: 3 });
        pen.setLineDash([]);
        /** @type {{ left: number, right: number, y: number }[]} */
        const taken = [];
        for (const node of nodes.filter(node => this.#isInView(node)).slice(0, NetworkMap.mostNames)) {
            const [x, y] = this.placeOf(node), name = network.nodes[node].name.slice(0, 32), span = pen.measureText(name).width;
            const left = Math.max(2, Math.min(x + 6, width - span - 2)), right = left + span;
            if (taken.length >= most || taken.some(box => left < box.right + 4 && right > box.left - 4 && Math.abs(y - box.y) < lineHeight))
                continue;
            taken.push({ left, right, y });
            pen.strokeText(name, left, y - 6);
            pen.fillText(name, left, y - 6);
        }
    }

    /** @param {[number, number]} point */
    #linkAt([x, y]) {
        const gauge = this.#gauge();
        /** @param {Link} link */
        const distance = link => {
            const [x1, y1, x2, y2] = this.#segment(link, gauge), dx = x2 - x1, dy = y2 - y1;
            const along = Math.max(0, Math.min(1, ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1)));
            return Math.hypot(x1 + along * dx - x, y1 + along * dy - y);
        };
        const nearest = d3.least(network.links, distance);
        return nearest && distance(nearest) <= NetworkMap.reach ? nearest : undefined;
    }

    /** What to say of the node or link at a point. @param {[number, number]} point */
    #describe([x, y]) {
        const distances = network.nodes.map((_, node) => this.placeOf(node)).map(place => Math.hypot(place[0] - x, place[1] - y));
        const node = d3.minIndex(distances), degree = this.#degrees.get(network.nodes[node]);
        if (distances[node] <= this.#gauge() + 1)
            return [network.nodes[node].name, degree === 1 ? "1 link" : `${degree} links`];

        const link = this.#linkAt([x, y]);
        if (link === undefined)
            return [];
        if (link.load === undefined)
            return [showLink(link), `capacity ${showRate(link.capacity)}`];
        const load = `${showRate(link.load)} of ${showRate(link.capacity)} (${showShare(utilisation(link) ?? 0)})`;
        return [showLink(link), load, ...(link.price === undefined ? [] : [`price ${showPrice(link.price)} for 1 ${network.priceUnit}`])];
    }
}
