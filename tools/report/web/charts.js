// Draws the charts of chart.py with Chart.js, and starts every widget of the page.
"use strict";

const pageData = JSON.parse(document.getElementById("data").textContent);
const widgets = {}; // kind -> function(figure, data)

const MOST_DOTS = 40; // a line with more points is drawn without them
const DOT_SHAPES = ["circle", "rect", "triangle", "rectRot", "crossRot", "cross"];

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = "#4a5464";
Chart.defaults.borderColor = "#eceef3";
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;

// Children that are strings become text nodes, so no name can turn into markup.
function element(tag, properties = {}, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
}

function button(name, label, onclick, title = "") {
    return element("button", {name, onclick, title}, label);
}

// A drop-down list, whose value is the index of the choice.
function menu(name, label, choices, oninput) {
    const options = choices.map((text, value) => element("option", {value}, text));
    return element("label", {}, `${label} `, element("select", {name, oninput}, ...options));
}

function paletteColour(index) {
    return pageData.palette[index % pageData.palette.length];
}

function drawBands(chart, bands) {
    const {ctx, chartArea: area, scales: {x}} = chart;
    for (const band of bands) {
        ctx.fillStyle = band.colour + "2e";
        ctx.beginPath(); // one path, so that spans that overlap are no darker
        for (const span of band.spans) {
            const [left, right] = span.map(value => x.getPixelForValue(value));
            ctx.rect(left, area.top, Math.max(right - left, 1), area.height);
        }
        ctx.fill();
    }
}

function drawRule(ctx, colour, [x0, y0], [x1, y1]) {
    ctx.strokeStyle = colour;
    ctx.setLineDash([4, 3]);
    ctx.beginPath();
    ctx.moveTo(x0, y0);
    ctx.lineTo(x1, y1);
    ctx.stroke();
    ctx.setLineDash([]);
}

// Writes a mark's label inside the plot, unless it would cover one in `taken`.
function drawLabel({ctx, chartArea: area}, mark, x, y, taken) {
    const width = ctx.measureText(mark.label).width + 6;
    const left = x + width < area.right ? x + 1 : x - width - 1;
    const top = Math.max(y, area.top);
    if (!mark.label || taken.some(box => left < box.left + box.width && box.left < left + width &&
                                         Math.abs(box.top - top) < 15))
        return;
    taken.push({left, top, width});
    ctx.fillStyle = "#ffffffd8";
    ctx.fillRect(left, top, width, 15);
    ctx.fillStyle = mark.colour;
    ctx.textAlign = "left";
    ctx.textBaseline = "alphabetic";
    ctx.fillText(mark.label, left + 3, top + 12);
}

function drawMarks(chart, spec) {
    const {ctx, chartArea: area, scales} = chart;
    const taken = [];
    ctx.font = `12px ${Chart.defaults.font.family}`;
    for (const mark of spec.y_marks) {
        const y = scales.y.getPixelForValue(mark.at);
        drawRule(ctx, mark.colour, [area.left, y], [area.right, y]);
        drawLabel(chart, mark, area.left, y - 16, taken);
    }
    for (const mark of spec.x_marks) {
        const x = scales.x.getPixelForValue(mark.at);
        if (x < area.left || x > area.right)
            continue;
        drawRule(ctx, mark.colour, [x, area.top], [x, area.bottom]);
        drawLabel(chart, mark, x, area.top + 2, taken);
    }
}

// A ring round a point, and its label above and to the right if there is room.
function drawNotes(chart, notes) {
    const {ctx, scales} = chart;
    const taken = [];
    ctx.font = `600 12px ${Chart.defaults.font.family}`;
    ctx.lineWidth = 2;
    for (const note of notes) {
        const x = scales.x.getPixelForValue(note.x), y = scales.y.getPixelForValue(note.y);
        ctx.strokeStyle = note.colour;
        ctx.beginPath();
        ctx.arc(x, y, 10, 0, 2 * Math.PI);
        ctx.stroke();
        drawLabel(chart, note, x, y - 28, taken);
    }
}

// Writes each bar's value at its end, if all of them fit. A tiny bar can then be read too.
function drawValues(chart, spec) {
    const {ctx} = chart;
    ctx.font = `11px ${Chart.defaults.font.family}`;
    const bars = spec.series.flatMap((series, index) => !chart.isDatasetVisible(index) ? [] :
        chart.getDatasetMeta(index).data.map((bar, at) => [bar, series.points[at][1]]))
        .filter(([, value]) => value !== null)
        .map(([bar, value]) => ({bar, text: value.toLocaleString(chart.options.locale)}));
    const fits = ({bar, text}) =>
        spec.sideways ? bar.height >= 9 : ctx.measureText(text).width <= bar.width + 4;
    if (!bars.every(fits))
        return;
    ctx.fillStyle = Chart.defaults.color;
    ctx.textAlign = spec.sideways ? "left" : "center";
    ctx.textBaseline = spec.sideways ? "middle" : "bottom";
    for (const {bar, text} of bars)
        ctx.fillText(text, bar.x + (spec.sideways ? 3 : 0), bar.y - (spec.sideways ? 0 : 2));
}

// Calls `draw` with the canvas clipped to the plot.
function withinPlot({ctx, chartArea: area}, draw) {
    ctx.save();
    ctx.beginPath();
    ctx.rect(area.left, area.top, area.width, area.height);
    ctx.clip();
    draw();
    ctx.restore();
}

function hasValues(spec) {
    return spec.kind === "bar" && !spec.stacked;
}

function decorations(spec) {
    return {
        id: "decorations",
        beforeDatasetsDraw: chart => withinPlot(chart, () => drawBands(chart, spec.bands)),
        afterDatasetsDraw: chart => {
            withinPlot(chart, () => drawMarks(chart, spec));
            chart.ctx.save();
            drawNotes(chart, spec.notes ?? []);
            if (hasValues(spec))
                drawValues(chart, spec);
            chart.ctx.restore();
        },
    };
}

function hasDots(spec, series) {
    return spec.kind === "scatter" ||
        (spec.kind === "line" && !series.dashed && series.points.length <= MOST_DOTS);
}

function isDotted(spec) {
    return spec.kind === "line" && spec.series.length > 0 &&
        spec.series.every(series => hasDots(spec, series) && series.points.length > 0);
}

// The dots of lines are hollow and differ in shape, so that one shows through another.
function dotStyle(spec, series, index) {
    if (!hasDots(spec, series))
        return {pointRadius: 0};
    if (spec.kind === "scatter")
        return {pointRadius: series.points.length > 300 ? 1 : 3};
    return {pointRadius: series.points.length > 12 ? 3 : 4.5, pointBorderWidth: 1.3,
            pointBackgroundColor: "transparent", pointStyle: DOT_SHAPES[index % DOT_SHAPES.length]};
}

function dataPoint(spec, [x, y]) {
    if (spec.kind !== "bar")
        return {x, y};
    return spec.sideways ? {x: y, y: String(x)} : {x: String(x), y};
}

function seriesDataset(spec, series, index) {
    const colour = series.colour || paletteColour(index);
    const isArea = spec.kind === "area" && !series.dashed;
    return {
        label: series.name,
        data: series.points.map(point => dataPoint(spec, point)),
        borderColor: colour,
        backgroundColor: series.dashed ? "transparent" : colour + (isArea ? "c0" : ""),
        borderWidth: isArea || spec.kind === "bar" ? 0 : 1.8,
        borderDash: series.dashed ? [6, 4] : [],
        borderJoinStyle: "round",
        ...dotStyle(spec, series, index),
        maxBarThickness: 70,
        fill: isArea && (index ? "-1" : "origin"),
        stack: spec.kind === "area" && series.dashed ? `line ${index}` : undefined,
        order: series.dashed ? 0 : 1,
    };
}

// A band has no data, but a dataset gives it a place in the legend.
function bandDataset(band) {
    return {label: band.name, data: [], backgroundColor: band.colour + "40", borderWidth: 0,
            order: 2};
}

// Left to itself, Chart.js would count the ticks from the edge of the view.
function setRoundTicks(axis, least = 0) {
    const most = Math.min(12, Math.max(4, axis.chart.width / 50));
    const rough = Math.max((axis.max - axis.min) / most, least);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough);
    const first = Math.ceil(axis.min / step);
    axis.ticks = Array.from({length: Math.floor(axis.max / step) - first + 1},
                            (_, index) => ({value: Number(((first + index) * step).toFixed(7))}));
}

// The powers of ten: with 2 and 5 times each where they are few, and fewer where they would touch.
function setLogTicks(axis) {
    const factors = axis.max / axis.min > 100 ? [1] : [1, 2, 5];
    const room = axis.isHorizontal() ? axis.chart.width / 100 : Infinity;
    const stride = Math.max(1, Math.ceil(Math.log10(axis.max / axis.min) / room));
    const values = [];
    for (let power = Math.floor(Math.log10(axis.min)); 10 ** power <= axis.max; power += stride)
        values.push(...factors.map(factor => factor * 10 ** power));
    const inside = values.filter(value => axis.min <= value && value <= axis.max);
    if (inside.length > 1)
        axis.ticks = inside.map(value => ({value}));
}

// Bars' labels break between their words, where they would otherwise be set aslant.
function wrapLabel(index) {
    const label = this.getLabelForValue(index);
    const room = this.isHorizontal() ? 0.7 / this.getLabels().length : 0.3;
    const letters = room * this.chart.width / 6.5;
    return label.match(new RegExp(`\\S.{0,${Math.floor(letters)}}(?= |$)|\\S+`, "g")) ?? label;
}

function xScale(spec, isWhole) {
    if (spec.kind === "bar")
        return {type: "category", grid: {display: false},
                ticks: {callback: wrapLabel, autoSkip: !spec.sideways}};
    return {
        type: spec.log_x ? "logarithmic" : "linear",
        bounds: spec.kind === "scatter" ? "ticks" : "data",
        afterBuildTicks: spec.log_x ? setLogTicks : axis => setRoundTicks(axis, isWhole ? 1 : 0),
        ticks: {maxRotation: 0},
    };
}

function yScale(spec, values) {
    const y = {
        type: spec.log_y ? "logarithmic" : "linear",
        beginAtZero: !spec.log_y,
        max: spec.y_max ?? undefined,
        grace: isDotted(spec) ? "4%" : 0, // or the top dots would touch the legend
        suggestedMax: Math.max(0, ...spec.y_marks.map(mark => mark.at * 1.08)) || undefined,
        ticks: {precision: values.every(Number.isInteger) ? 0 : undefined, maxRotation: 0,
                maxTicksLimit: 8, includeBounds: false},
    };
    const positive = values.filter(value => value > 0);
    if (spec.log_y && positive.length) { // whole decades, and the least bar has some height
        const least = positive.reduce((a, b) => Math.min(a, b));
        const most = positive.reduce((a, b) => Math.max(a, b));
        y.min = 10 ** Math.floor(Math.log10(least / (spec.kind === "bar" ? 2 : 1)));
        y.suggestedMax = Math.max(y.suggestedMax ?? 0, most * 1.5);
        y.afterBuildTicks = setLogTicks;
    }
    return y;
}

function chartScales(spec) {
    const stacked = spec.stacked || spec.kind === "area";
    const points = spec.series.flatMap(series => series.points);
    const x = xScale(spec, points.every(([at]) => Number.isInteger(at)));
    const y = yScale(spec, points.map(([, value]) => value ?? 0));
    x.stacked = stacked && spec.kind === "bar";
    y.stacked = stacked;
    x.title = {display: Boolean(spec.x_label), text: spec.x_label};
    y.title = {display: Boolean(spec.y_label), text: spec.y_label};
    return spec.sideways ? {x: y, y: x} : {x, y};
}

function chartConfig(spec) {
    const datasets = [...spec.series.map((series, index) => seriesDataset(spec, series, index)),
                      ...spec.bands.map(bandDataset)];
    const along = spec.sideways ? "y" : "x";
    const roomForValues = spec.sideways ? {right: spec.log_y ? 62 : 36} : {top: 14};
    const showsShapes = isDotted(spec);
    return {
        type: spec.kind === "area" ? "line" : spec.kind,
        data: {datasets},
        options: {
            scales: chartScales(spec),
            indexAxis: along,
            layout: {padding: hasValues(spec) ? roomForValues : 0},
            interaction: {mode: "nearest", axis: spec.kind === "scatter" ? "xy" : along,
                          intersect: false},
            plugins: {legend: {display: datasets.length > 1, align: "end",
                               labels: {boxWidth: showsShapes ? 8 : 14, boxHeight: showsShapes ? 8 : 10,
                                        usePointStyle: showsShapes,
                                        sort: (a, b) => a.datasetIndex - b.datasetIndex}}},
        },
        plugins: [decorations(spec)],
    };
}

function mountChart(figure, height, config) {
    const ariaLabel = figure.querySelector("h3").textContent;
    const canvas = element("canvas", {role: "img", ariaLabel});
    figure.append(element("div", {className: "plot", style: `height: ${height}px`}, canvas));
    return new Chart(canvas, config);
}

widgets.chart = (figure, spec) => mountChart(figure, spec.height, chartConfig(spec));

addEventListener("DOMContentLoaded", () => pageData.widgets.forEach(
    ([kind, data], index) => widgets[kind](document.getElementById(`figure-${index}`), data)));
