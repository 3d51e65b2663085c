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

    /** The rows that match, in order. @type {Row[]} */
    #found = [];

    #shown = SearchTable.rowsAtOnce;
    #rows;
    #columns;
    #onChoose;
    #usualOrder;
    #search;
    #count;
    #frame;
    #body;

    /**
     * @param {string} place The selector of the element to fill.
     * @param {Row[]} rows
     * @param {TableColumn<Row>[]} columns Those with nothing in them are left out.
     * @param {(row: Row) => void} onChoose
     * @param {(a: Row, b: Row) => number} [usualOrder] The order until a heading is clicked, if it is not that of the rows.
     */
    constructor(place, rows, columns, onChoose, usualOrder) {
        this.#rows = rows;
        this.#columns = columns.filter(column => column.isKept || rows.some(row => column.text(row) !== ""));
        this.#onChoose = onChoose;
        this.#usualOrder = usualOrder;

        const bar = d3.select(place).append("div").attr("class", "bar");
        this.#search = bar.append("input").attr("type", "search").attr("placeholder", "Name, from:A or to:B")
            .attr("aria-label", "Search");
        this.#search.on("input", () => this.#restart());
        this.#count = bar.append("span").attr("class", "count");
        this.#frame = d3.select(place).append("div").attr("class", "frame").on("scroll", () => this.#extend());
        const table = this.#frame.append("table");
        table.append("thead").append("tr").selectAll("th").data(this.#columns).join("th")
            .classed("number", column => column.value !== undefined)
            .append("button").text(column => column.heading).on("click", (_, column) => this.#sortBy(column));
        this.#body = table.append("tbody");

        // Paper cannot be scrolled, so it gets every row that the count claims.
        addEventListener("beforeprint", () => this.#list(Infinity));
        addEventListener("afterprint", () => this.#list(this.#shown));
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
        const tests = String(this.#search.property("value")).toLowerCase().split(/\s+/).filter(word => word !== "")
            .map(word => this.#testOf(word));
        this.#found = this.#rows.filter(row => (this.#limit?.admits(row) ?? true) && tests.every(test => test(row)));
        this.#sort(this.#found);
        const [found, all] = [this.#found, this.#rows].map(rows => d3.format(",")(rows.length));
        this.#count.text(`${found} of ${all} ${this.#limit?.name ?? ""}`.trim());
        this.#list(this.#shown);
    }

    /**
     * A word is sought in all names. After a heading and a colon it is sought in that column alone, and as the whole name if a row has
     * that, so that from:1 does not find 10 too.
     * @param {string} word @returns {(row: Row) => boolean}
     */
    #testOf(word) {
        const names = this.#columns.filter(column => !column.value);
        const column = names.find(({ heading }) => word.startsWith(`${heading.toLowerCase()}:`));
        if (column === undefined)
            return row => names.some(({ text }) => text(row).toLowerCase().includes(word));

        const wanted = word.slice(column.heading.length + 1);
        /** @param {Row} row */
        const isExact = row => column.text(row).toLowerCase() === wanted;
        return this.#rows.some(isExact) ? isExact : row => column.text(row).toLowerCase().includes(wanted);
    }

    /** The rows are one stop for the Tab key, and the arrows move among them. @param {number} count */
    #list(count) {
        this.#body.selectAll("tr").data(this.#found.slice(0, count)).join("tr")
            .attr("tabindex", (_, index) => index === 0 ? 0 : -1)
            .on("click", (_, row) => this.#onChoose(row))
            .on("keydown", (event, row) => this.#press(event, row))
            .selectAll("td").data(row => this.#columns.map(column => ({ column, text: column.text(row) }))).join("td")
            .classed("number", cell => cell.column.value !== undefined)
            .text(cell => cell.text);
        this.mark(this.#chosen);
    }

    /** @param {KeyboardEvent} event @param {Row} row */
    #press(event, row) {
        const line = /** @type {HTMLElement} */ (event.currentTarget);
        if (event.key === "Enter" || event.key === " ")
            this.#onChoose(row);
        else if (event.key === "ArrowDown" || event.key === "ArrowUp")
            /** @type {HTMLElement | null} */ (event.key === "ArrowDown" ? line.nextElementSibling : line.previousElementSibling)?.focus();
        else
            return;
        event.preventDefault();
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
        this.#list(this.#shown);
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
        if (this.#usualOrder)
            rows.sort(this.#usualOrder);
        if (this.#order === undefined)
            return;
        const { column: { value, text }, isDescending } = this.#order;
        const names = new Intl.Collator("en", { numeric: true });
        /** @type {(a: Row, b: Row) => number} */
        const compare = value
            ? (a, b) => d3.ascending(value(a) ?? -Infinity, value(b) ?? -Infinity)
            : (a, b) => names.compare(text(a), text(b));
        rows.sort((a, b) => isDescending ? compare(b, a) : compare(a, b));
    }
}
