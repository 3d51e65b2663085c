"use strict";

/** The table of a sweep's failures, and the choice of what the map shows: the whole network, each link's worst, or one failure. */
class FailureChooser {
    static whole = "the whole network";
    static worst = "each link at its worst";

    #failures = network.failures ?? [];
    #capacities = network.links.map(link => link.capacity);
    #choice;
    #table;
    #onChoose;

    /** What is shown: 0 for the whole network, 1 for the worst loads, and the failures from 2 on. */
    #shown = 0;

    /** The links' numbers in the whole network, while something else is shown. @type {Partial<Link>[]} */
    #kept = [];

    /** @param {d3.Selection<HTMLDivElement, unknown, HTMLElement, any>} bar @param {(caption: string) => void} onChoose */
    constructor(bar, onChoose) {
        this.#onChoose = onChoose;
        this.#choice = bar.insert("label", ":first-child").text("Show ").append("select").attr("id", "failure");
        this.#choice.on("change", () => this.#choose(Number(this.#choice.property("value"))));
        const names = [FailureChooser.whole, FailureChooser.worst, ...this.#failures.map(({ name }) => `failure ${showName(name)}`)];
        this.#choice.selectAll("option").data(names).join("option").attr("value", (_, place) => place).text(name => name);

        const showObjective = network.objective === "throughput" ? showRate : showNumber;
        this.#table = new SearchTable("#failures", this.#failures, [
            { heading: "Failure", text: row => row.name },
            { heading: "Status", text: row => row.status },
            { heading: "Lost", text: row => row.lost ? showRate(row.lost) : "", value: row => row.lost },
            {
                heading: "Objective",
                text: row => network.objective === "utilisation" ? "" : showObjective(row.objective),
                value: row => row.objective,
            },
            { heading: "Utilisation", text: row => showShare(row.utilisation), value: row => row.utilisation },
            { heading: "Busiest link", text: row => row.busiest === undefined ? "" : showLink(network.links[row.busiest]) },
        ], /** @param {Failure} row */ row => {
            this.#choose(2 + this.#failures.indexOf(row));
            document.querySelector("#map")?.scrollIntoView({ block: "nearest" });
        });
    }

    get isWhole() {
        return this.#shown === 0;
    }

    /** Goes back to the whole network. */
    reset() {
        if (!this.isWhole)
            this.#choose(0);
    }

    /** A link that is down is shown as one with no capacity. Prices belong to the whole network. @param {number} shown */
    #choose(shown) {
        if (this.isWhole)
            this.#kept = network.links.map(({ load, price, weight }) => ({ load, price, weight }));
        const failure = shown < 2 ? undefined : this.#failures[shown - 2];
        for (const [place, link] of network.links.entries()) {
            const load = failure ? failure.loads?.[place] : link.worstLoad;
            Object.assign(link, shown === 0 ? this.#kept[place] : { load, price: undefined, weight: undefined });
            link.hasFailed = failure?.down.includes(place);
            link.capacity = link.hasFailed ? 0 : this.#capacities[place];
        }

        this.#shown = shown;
        this.#choice.property("value", shown);
        this.#table.mark(failure);
        this.#onChoose(failure ? FailureChooser.#describe(failure) : shown === 1 ? "Each link at its worst, whichever failure gives that." : "");
    }

    /** @param {Failure} failure */
    static #describe({ name, status, objective, lost, loads }) {
        return [
            `Under the failure ${showName(name)}, whose links are dashed: ${status}.`,
            ...(lost ? [`It cuts off ${showRate(lost)}.`] : []),
            ...(objective !== undefined && loads === undefined ? ["Only the worst failures keep their loads."] : []),
        ].join(" ");
    }
}
