"use strict";

/**
 * A table that can be searched and sorted. Only the first rows that match are on the page, so that any number of them stays quick.
 * @template Row
 */
class SearchTable {
    static rowsAtOnce = 200;

    /** @type {{ column: TableColumn<Row>, isDescending: boolean } | undefined} */
    #order;

    /** @type {{ name: string, admits(row: Row): boolean } | undefined} */
    #limit;

    /** @type {Row | undefined} */
    #chosen;

    /** What each row can be found by, once it has been searched. @type {Map<Row, string>} */
    #words = new Map();

    #shown = SearchTable.rowsAtOnce;
    #rows;
    #columns;
    #onChoose;
    #search;
    #count;
    #frame;
    #body;

    /**
     * @param {string} place The selector of the element to fill.
     * @param {Row[]} rows
     * @param {TableColumn<Row>[]} columns Those with nothing in them are left out.
     * @param {(row: Row) => void} onChoose
     */
    constructor(place, rows, columns, onChoose) {
        this.#rows = rows;
        this.#columns = columns.filter(column => rows.some(row => column.text(row) !== ""));
        this.#onChoose = onChoose;

        const bar = d3.select(place).append("div").attr("class", "bar");
        this.#search = bar.append("input").attr("type", "search").attr("placeholder", "Search by name").attr("aria-label", "Search");
        this.#search.on("input", () => this.#restart());
        this.#count = bar.append("span").attr("class", "count");
        this.#frame = d3.select(place).append("div").attr("class", "frame").on("scroll", () => this.#extend());
        const table = this.#frame.append("table");
        table.append("thead").append("tr").selectAll("th").data(this.#columns).join("th")
            .classed("number", column => column.value !== undefined)
            .append("button").text(column => column.heading).on("click", (_, column) => this.#sortBy(column));
        this.#body = table.append("tbody");
        this.draw();
    }

    /** Lists only some rows, or with no limit all. @param {{ name: string, admits(row: Row): boolean }} [limit] */
    limitTo(limit) {
        this.#limit = limit;
        this.#restart();
    }

    /** Marks a row, or none. @param {Row} [row] */
    mark(row) {
        this.#chosen = row;
        this.#body.selectAll("tr").classed("chosen", other => other === row);
    }

    draw() {
        const words = String(this.#search.property("value")).toLowerCase().split(/\s+/).filter(word => word !== "");
        const found =
            this.#rows.filter(row => (this.#limit?.admits(row) ?? true) && words.every(word => this.#wordsOf(row).includes(word)));
        this.#sort(found);
        this.#count.text(`${d3.format(",")(found.length)} of ${d3.format(",")(this.#rows.length)} ${this.#limit?.name ?? ""}`.trim());
        this.#body.selectAll("tr").data(found.slice(0, this.#shown)).join("tr")
            .attr("tabindex", 0)
            .on("click", (_, row) => this.#onChoose(row))
            .on("keydown", (event, row) => event.key === "Enter" && this.#onChoose(row))
            .selectAll("td").data(row => this.#columns.map(column => ({ column, text: column.text(row) }))).join("td")
            .classed("number", cell => cell.column.value !== undefined)
            .text(cell => cell.text);
        this.mark(this.#chosen);
    }

    #restart() {
        this.#shown = SearchTable.rowsAtOnce;
        this.#frame.property("scrollTop", 0);
        this.draw();
    }

    #extend() {
        const frame = /** @type {HTMLDivElement} */ (this.#frame.node());
        if (frame.scrollTop + 2 * frame.clientHeight < frame.scrollHeight || this.#shown >= this.#rows.length)
            return;
        this.#shown += SearchTable.rowsAtOnce;
        this.draw();
    }

    /** @param {TableColumn<Row>} column */
    #sortBy(column) {
        const isDescending = this.#order?.column === column ? !this.#order.isDescending : column.value !== undefined;
        this.#order = { column, isDescending };
        this.#frame.selectAll("th").attr("aria-sort", other => other !== column ? null : (isDescending ? "descending" : "ascending"));
        this.#restart();
    }

    /** @param {Row[]} rows */
    #sort(rows) {
        if (this.#order === undefined)
            return;
        const { column: { value, text }, isDescending } = this.#order;
        const names = new Intl.Collator("en", { numeric: true });
        /** @type {(a: Row, b: Row) => number} */
        const compare = value ? (a, b) =>
            d3.ascending(value(a) ?? -Infinity, value(b) ?? -Infinity) : (a, b) => names.compare(text(a), text(b));
        rows.sort((a, b) => isDescending ? compare(b, a) : compare(a, b));
    }

    /** @param {Row} row */
    #wordsOf(row) {
        const words =
            this.#words.get(row) ?? this.#columns.filter(column => !column.value).map(column => column.text(row)).join("\n").toLowerCase();
        this.#words.set(row, words);
        return words;
    }
}
