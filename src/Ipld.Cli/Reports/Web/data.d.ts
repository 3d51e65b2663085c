/** What NetworkData.cs writes. A number that does not exist is left out. Nodes and links are named by their places in these lists. */
interface Network {
    objective: "fair" | "throughput" | "utilisation" | "cost" | "delay" | "congestion" | "equilibrium" | "system-optimum" | "max-min";
    /** The unit that prices are shown for, and its size in the unit of the rates. */
    priceUnit: string;
    priceStep: number;
    /** bit/s, B/s or nothing, and how many of that the unit of the rates is. */
    baseUnit: string;
    unitSize: number;
    /** Whether any time is optimal. Short of that, prices say nothing. */
    hasPrices: boolean;
    /** The place in the series of the time that the links and the flows below are of. */
    worstTime: number;
    nodes: Site[];
    links: Link[];
    flows: Flow[];
    series: Moment[];
    /** Those of a sweep that are known, the worst first. */
    failures?: Failure[];
}

interface Failure {
    name: string;
    status: string;
    objective?: number;
    lost?: number;
    /** The largest utilisation, and the link that has it. */
    utilisation?: number;
    busiest?: number;
    down: number[];
    loads?: number[];
}

/** Its y goes up the page. */
interface Site {
    name: string;
    x: number;
    y: number;
}

interface Link {
    id: string;
    from: number;
    to: number;
    isOneWay: boolean;
    capacity: number;
    load?: number;
    price?: number;
    /** Its weight in the conflict, if it is part of one. */
    weight?: number;
    /** Its largest load in a sweep, and the failure that gives it, unless the whole network does. */
    worstLoad?: number;
    worstFailure?: string;
    /** Whether it is down in the failure that is shown. The page sets this. */
    hasFailed?: boolean;
    /** The part of its capacity that a plan adds, and the case that calls for it. */
    added?: number;
    neededFor?: string;
}

interface Flow {
    id: string;
    from: number;
    to: number;
    rate?: number;
    demand?: number;
    min?: number;
    bottleneck?: number;
    paths: { rate?: number; links: number[] }[];
}

interface Moment {
    time: string;
    status: string;
    objective?: number;
    demanded?: number;
    carried?: number;
    loads?: number[];
    prices?: number[];
    /** If it is infeasible: why, and the links at fault. */
    conflict?: string;
    weights?: { link: number; weight: number }[];
}

interface TableColumn<Row> {
    heading: string;
    text(row: Row): string;
    /** Whether to keep it even if it is blank now, since another time fills it. */
    isKept?: boolean;
    /** What it is sorted by, if it is a number. */
    value?(row: Row): number | undefined;
}

/** A way to colour links, and its legend. */
interface Colouring {
    colour(link: Link): string;
    /** Whether a link is drawn above the others. */
    stands(link: Link): boolean;
    keys: [colour: string, label: string][];
}

/** What stands out on the map: links with their shares of the full width, and the nodes to name. */
interface Selected {
    links: Map<Link, number>;
    nodes: Set<Site>;
}
