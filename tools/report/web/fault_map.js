// Faults by address over time. Chart.js draws the axes and the legend; the dots are painted here,
// because a hundred thousand chart elements would make every zoom slow.
"use strict";

const LEAST_GAP = 32; // pages; narrower gaps stay open
const MOST_REGIONS = 10;
const REGION_SHARE = 0.06; // of the pages in use: the least height of a region

function hexAddress(page) {
    return "0x" + (page * 4096).toString(16).padStart(8, "0");
}

function unpackDots({dots, start, seconds, pages}) {
    const unpacked = [];
    for (let at = 0; at < dots.length; at += 5) {
        const time = start + dots[at] * seconds;
        unpacked.push({time, page: dots[at + 1] * pages, kind: dots[at + 2], process: dots[at + 3],
                       count: dots[at + 4], from: time, length: 0, height: 0, opacity: 255});
    }
    return unpacked;
}

// Cuts the addresses in use at their widest gaps, and stacks the regions on an axis from 0 up.
function foldAddresses(dots, pagesPerDot) {
    const pages = Uint32Array.from(new Set(dots.map(dot => dot.page))).sort();
    const gap = at => pages[at] - pages[at - 1] - pagesPerDot;
    const cuts = [...pages.keys()].filter(at => at && gap(at) >= LEAST_GAP)
        .sort((a, b) => gap(b) - gap(a)).slice(0, MOST_REGIONS - 1).sort((a, b) => a - b);
    const regions = (pages.length ? [0, ...cuts] : []).map((at, index) => ({
        first: pages[at], pages: pages[(cuts[index] ?? pages.length) - 1] + pagesPerDot - pages[at],
    }));
    const least = REGION_SHARE * regions.reduce((sum, region) => sum + region.pages, 0);
    let top = 0;
    for (const region of regions) {
        Object.assign(region, {bottom: top + least / 6, height: Math.max(region.pages, least)});
        top = region.bottom + region.height + least / 6;
    }
    return {regions, top: top || 1};
}

function heightOfPage({regions}, page) {
    const region = regions.find(({first, pages}) => page < first + pages);
    return region.bottom + (page - region.first) / region.pages * region.height;
}

// Each region's first address, and round ones within those that are tall enough.
function addressTicks({regions, top}) {
    const ticks = new Map();
    for (const {first, pages, bottom, height} of regions) {
        const room = Math.ceil(pages * top / 16 / height); // pages to a line of text
        const stride = 2 ** Math.ceil(Math.log2(room));
        ticks.set(bottom, first);
        for (let page = Math.ceil((first + room) / stride) * stride; page <= first + pages - room;
             page += stride)
            ticks.set(bottom + (page - first) / pages * height, page);
    }
    return ticks;
}

// The dots of a cell lie side by side, each as wide as its share, and fuller cells are darker.
function shareCells(dots, seconds) {
    const cells = new Map();
    for (const dot of dots) {
        const key = `${dot.time} ${dot.page}`;
        if (!cells.has(key))
            cells.set(key, {count: 0});
        dot.cell = cells.get(key);
        dot.before = dot.cell.count;
        dot.cell.count += dot.count;
    }
    const counts = Uint32Array.from(cells.values(), cell => cell.count).sort();
    const full = counts[Math.floor(counts.length * 0.95)];
    for (const dot of dots) {
        dot.from = dot.time + seconds * dot.before / dot.cell.count;
        dot.length = seconds * dot.count / dot.cell.count;
        dot.opacity = Math.round(90 + 165 * Math.min(dot.cell.count / full, 1));
    }
}

// "#rrggbb" as a pixel of an ImageData, without its opacity.
function packColour(text) {
    const [red, green, blue] = [1, 3, 5].map(at => parseInt(text.slice(at, at + 2), 16));
    return red | green << 8 | blue << 16;
}

// The whole pixels of a stretch, which is widened to `least` and kept within 0 and `limit`.
function extent(start, length, least, limit) {
    const margin = Math.max(least - length, 0) / 2;
    return [start - margin, start + length + margin].map(
        edge => Math.min(Math.max(Math.round(edge), 0), limit));
}

class FaultMap {
    constructor(figure, data) {
        Object.assign(this, {data, all: unpackDots(data), by: "kind", only: -1});
        this.readout = element("output", {className: "hint"});
        figure.append(this.controls());
        this.arrange();
        this.chart = mountTimeChart(figure, 420, this.config());
        this.chart.canvas.addEventListener("mousemove", event => this.describe(event));
    }

    controls() {
        const change = apply => event => {
            apply(Number(event.target.value));
            this.arrange();
            this.chart.data.datasets = this.datasets();
            this.chart.options.scales.y.max = this.axis.top;
            this.chart.update();
        };
        const ways = ["kind", "process"], names = this.data.processes.map(([name]) => name);
        return element(
            "div", {className: "controls"},
            menu("colour", "Colour by", ways, change(choice => this.by = ways[choice])),
            menu("process", "Show", ["all processes", ...names],
                 change(choice => this.only = choice - 1)),
            this.readout);
    }

    // Sorts the chosen dots into layers, the largest first so that rare faults lie on top.
    arrange() {
        const dots = this.all.filter(dot => this.only < 0 || dot.process === this.only);
        this.axis = foldAddresses(dots, this.data.pages);
        this.ticks = addressTicks(this.axis);
        if (!this.data.is_exact)
            shareCells(dots, this.data.seconds);
        const legend = this.by === "kind" ? this.data.kinds : this.data.processes;
        const layers = new Map();
        for (const dot of dots) {
            const [own, colour] = legend[dot[this.by]];
            if (!layers.has(colour))
                layers.set(colour, {name: own, colour, dots: [], count: 0});
            const layer = layers.get(colour);
            layer.name = layer.name === own ? own : "others";
            layer.count += dot.count;
            layer.dots.push(dot);
            dot.y = heightOfPage(this.axis, dot.page + this.data.pages / 2);
            if (!this.data.is_exact)
                dot.height = 2 * (dot.y - heightOfPage(this.axis, dot.page));
        }
        this.layers = [...layers.values()].sort((a, b) => b.count - a.count);
    }

    datasets() {
        return this.layers.map(({name, count, colour}) => ({
            label: `${name} (${count.toLocaleString("en")})`, data: [], backgroundColor: colour,
            borderWidth: 0,
        }));
    }

    config() {
        const config = timeConfig({x_label: this.data.x_label, y_label: "virtual address"});
        config.data.datasets = this.datasets();
        config.options.events = ["click"]; // a moving mouse must not repaint the dots
        config.options.plugins.legend.display = true;
        Object.assign(config.options.scales.y, {
            min: 0, max: this.axis.top, grid: {drawOnChartArea: false},
            afterBuildTicks: axis => axis.ticks = [...this.ticks.keys()].map(value => ({value})),
            ticks: {autoSkip: false, font: {family: "monospace", size: 11},
                    callback: value => hexAddress(this.ticks.get(value))},
        });
        config.plugins.unshift(
            {id: "dots", beforeDatasetsDraw: chart => withinPlot(chart, () => this.paint(chart))});
        return config;
    }

    paint(chart) {
        const {ctx, chartArea: area, scales: {x, y}} = chart;
        ctx.fillStyle = "#1d24300b";
        for (const {bottom, height} of this.axis.regions) {
            const top = y.getPixelForValue(bottom + height);
            ctx.fillRect(area.left, top, area.width, y.getPixelForValue(bottom) - top);
        }
        const inView = dot => dot.time + this.data.seconds >= x.min && dot.time <= x.max;
        this.visible = this.layers.map((layer, index) =>
            chart.isDatasetVisible(index) ? layer.dots.filter(inView) : []);
        this.paintDots(chart);
    }

    // Straight into pixels: several times quicker than a call of fillRect() for each.
    paintDots({ctx, chartArea: area, scales: {x}, currentDevicePixelRatio: ratio}) {
        const image = new ImageData(Math.max(area.width * ratio, 1),
                                    Math.max(area.height * ratio, 1));
        const pixels = new Uint32Array(image.data.buffer), {width, height} = image;
        const count = this.visible.reduce((sum, dots) => sum + dots.length, 0);
        const size = Math.round(ratio * (count > 30000 ? 1 : count > 2000 ? 2 : 4));
        const across = width / (x.max - x.min), down = height / this.axis.top;
        this.visible.forEach((dots, index) => {
            const colour = packColour(this.layers[index].colour);
            for (const dot of dots) {
                const [left, right] =
                    extent((dot.from - x.min) * across, dot.length * across,
                           dot.before ? 0 : size, width);
                const [top, bottom] = extent(height - (dot.y + dot.height / 2) * down,
                                             dot.height * down, size, height);
                for (let row = top; row < bottom; row++)
                    pixels.fill(colour | dot.opacity << 24, row * width + left,
                                row * width + right);
            }
        });
        const layer = element("canvas", {width, height});
        layer.getContext("2d").putImageData(image, 0, 0);
        ctx.drawImage(layer, area.left, area.top, area.width, area.height);
    }

    // Names the fault nearest to the mouse.
    describe({offsetX, offsetY}) {
        const {x, y} = this.chart.scales;
        let nearest = null, least = 30;
        for (const dots of this.visible) {
            for (const dot of dots) {
                const distance = Math.abs(x.getPixelForValue(dot.time) - offsetX) +
                    Math.abs(y.getPixelForValue(dot.y) - offsetY);
                if (distance < least)
                    [nearest, least] = [dot, distance];
            }
        }
        this.readout.value = !nearest ? "" :
            `${this.data.processes[nearest.process][0]}: ${nearest.count} ` +
            `${this.data.kinds[nearest.kind][0]} at ${hexAddress(nearest.page)}, ` +
            `${nearest.time.toFixed(6)} s`;
    }
}

widgets.faults = (figure, data) => new FaultMap(figure, data);
