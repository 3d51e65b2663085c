"use strict";

/** The objective and the traffic over time, with one time chosen. */
class SeriesChart {
    /** In pixels. It is drawn as wide as its place, so that its text keeps its size on a phone. */
    static size = {
        width: Math.max(280, document.getElementById("series")?.clientWidth ?? 0), height: 130, left: 80, right: 20, top: 8, bottom: 22,
    };

    #place = d3.select("#series");
    #x = d3.scaleLinear(
        [0, Math.max(1, network.series.length - 1)], [SeriesChart.size.left, SeriesChart.size.width - SeriesChart.size.right]);
    #onChoose;
    #slider;
    #caption;

    /** @param {(time: number) => void} onChoose */
    constructor(onChoose) {
        this.#onChoose = onChoose;
        this.#addPanel(SeriesChart.#showObjective, [[SeriesChart.#objectiveName(), "#2b6cb0", moment => moment.objective]]);
        this.#addPanel(showRate, [["demanded", "#f6c28b", moment => moment.demanded], ["carried", "#2f855a", moment => moment.carried]]);
        const bar = this.#place.append("div").attr("class", "bar");
        this.#slider = bar.append("input").attr("type", "range").attr("aria-label", "Time").attr("max", network.series.length - 1);
        this.#slider.on("input", () => this.choose(Number(this.#slider.property("value"))));
        this.#caption = bar.append("span").attr("class", "count");
    }

    /** @param {number} index */
    choose(index) {
        const moment = network.series[index];
        const lacksLinks = moment.loads === undefined && moment.objective !== undefined && index !== network.worstTime;
        this.#slider.property("value", index);
        this.#place.selectAll(".cursor").attr("x1", this.#x(index)).attr("x2", this.#x(index));
        const notes = [
            SeriesChart.#describe(moment).join(", "),
            ...(index === network.worstTime ? ["This is the worst time."] : []),
            ...(moment.conflict ? [moment.conflict] : []),
            ...(lacksLinks ? ["The series is too long to keep its loads."] : []),
        ];
        this.#caption.text(notes.length > 1 ? `${notes[0]}. ${notes.slice(1).join(" ")}` : notes[0]);
        this.#onChoose(index);
    }

    static #objectiveName() {
        /** @type {Record<string, string>} */
        const names = { fair: "utility", "max-min": "lowest level", utilisation: "largest utilisation", equilibrium: "Beckmann's objective", "system-optimum": "total time" };
        return names[network.objective] ?? network.objective;
    }

    /** @param {number} value */
    static #showObjective(value) {
        return (network.objective === "throughput" ? showRate : network.objective === "utilisation" ? showShare : showNumber)(value);
    }

    /** @param {Moment} moment */
    static #describe({ time, status, objective, carried, demanded }) {
        return objective === undefined
            ? [`time ${showName(time)}`, status]
            : [
                `time ${showName(time)}`, status, `${SeriesChart.#objectiveName()} ${SeriesChart.#showObjective(objective)}`,
                `${showRate(carried)} of ${showRate(demanded)} carried`,
            ];
    }

    /**
     * @param {(value: number) => string} show
     * @param {[name: string, colour: string, valueOf: (moment: Moment) => number | undefined][]} lines
     */
    #addPanel(show, lines) {
        const { width, height, left, right, top, bottom } = SeriesChart.size, { series } = network;
        const [least = 0, most = 0] = d3.extent(lines.flatMap(line => series.map(line[2])), value => value);
        const y = d3.scaleLinear([Math.min(0, least), Math.max(0, most)], [height - bottom, top]).nice(3);
        const failures = d3.range(series.length).filter(index => !["optimal", "feasible"].includes(series[index].status));
        const keys = [...lines.map(([name, colour]) => key(colour, name)), ...(failures.length ? [key(Alarm, "not optimal")] : [])];
        showLegend(this.#place.append("div").attr("class", "legend"), keys);

        const chart = this.#place.append("svg").attr("viewBox", [0, 0, width, height]).attr("role", "img");
        const labelWidth = 8 * Math.min(20, d3.max(series, moment => moment.time.length) ?? 1) + 30;
        const stride = Math.ceil(series.length / Math.max(1, Math.min(8, Math.floor((width - left - right) / labelWidth))));
        const times = d3.range(0, series.length, stride).filter(index => index === 0 || this.#x(index) + labelWidth / 2 < width + 15);
        chart.append("g").attr("transform", `translate(0, ${height - bottom})`)
            .call(d3.axisBottom(this.#x).tickValues(times).tickFormat(index => series[Number(index)].time.slice(0, 20)));
        chart.append("g").attr("class", "grid").attr("transform", `translate(${left}, 0)`)
            .call(d3.axisLeft(y).ticks(3).tickSize(left + right - width).tickFormat(value => show(Number(value))));
        for (const [index, [, colour, valueOf]] of lines.entries()) {
            const line = d3.line((_, time) => this.#x(time), (/** @type {Moment} */ moment) => y(valueOf(moment) ?? 0));
            const thickness = 1.5 + 3.5 * (lines.length - 1 - index);
            chart.append("path").attr("class", "line").attr("stroke", colour).attr("stroke-width", thickness)
                .attr("d", line.defined(moment => valueOf(moment) !== undefined)(series));

            // A time whose neighbours have no value is on no line.
            const hasValue = series.map(moment => valueOf(moment) !== undefined);
            const lone = d3.range(series.length).filter(time => hasValue[time] && !hasValue[time - 1] && !hasValue[time + 1]);
            chart.append("g").attr("class", "lone").attr("fill", colour).selectAll("circle").data(lone).join("circle")
                .attr("cx", time => this.#x(time)).attr("cy", time => y(valueOf(series[time]) ?? 0)).attr("r", 2.5 + thickness / 2);
        }

        chart.append("g").attr("fill", Alarm).selectAll("circle").data(failures).join("circle")
            .attr("cx", index => this.#x(index)).attr("cy", height - bottom).attr("r", 4);
        chart.append("line").attr("class", "cursor").attr("y1", top).attr("y2", height - bottom);

        /** @param {MouseEvent} event */
        const timeAt = event => Math.max(0, Math.min(series.length - 1, Math.round(this.#x.invert(d3.pointer(event)[0]))));
        chart.on("click", event => this.choose(timeAt(event)))
            .on("pointermove", event => showTip(event, SeriesChart.#describe(series[timeAt(event)])))
            .on("pointerleave", event => showTip(event, []));
    }
}
