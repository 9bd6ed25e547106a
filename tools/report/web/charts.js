// Draws the charts of chart.py with Chart.js, and starts every widget of the page.
"use strict";

const pageData = JSON.parse(document.getElementById("data").textContent);
const widgets = {}; // kind -> function(figure, data)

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
    ctx.fillText(mark.label, left + 3, top + 12);
}

function drawMarks(chart, spec) {
    const {ctx, chartArea: area, scales} = chart;
    const taken = [];
    ctx.font = `12px ${Chart.defaults.font.family}`;
    for (const mark of spec.y_marks) {
        const y = scales.y.getPixelForValue(mark.at);
        drawRule(ctx, mark.colour, [area.left, y], [area.right, y]);
        drawLabel(chart, mark, area.right, y - 16, taken);
    }
    for (const mark of spec.x_marks) {
        const x = scales.x.getPixelForValue(mark.at);
        if (x < area.left || x > area.right)
            continue;
        drawRule(ctx, mark.colour, [x, area.top], [x, area.bottom]);
        drawLabel(chart, mark, x, area.top + 2, taken);
    }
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

function decorations(spec) {
    return {
        id: "decorations",
        beforeDatasetsDraw: chart => withinPlot(chart, () => drawBands(chart, spec.bands)),
        afterDatasetsDraw: chart => withinPlot(chart, () => drawMarks(chart, spec)),
    };
}

function seriesDataset(spec, series, index) {
    const colour = series.colour || paletteColour(index);
    const isArea = spec.kind === "area" && !series.dashed;
    const hasDots = spec.kind === "scatter" ||
        (spec.kind === "line" && !series.dashed && series.points.length <= 40);
    return {
        label: series.name,
        data: series.points.map(([x, y]) => ({x: spec.kind === "bar" ? String(x) : x, y})),
        borderColor: colour,
        backgroundColor: series.dashed ? "transparent" : colour + (isArea ? "c0" : ""),
        borderWidth: isArea || spec.kind === "bar" ? 0 : 1.8,
        borderDash: series.dashed ? [6, 4] : [],
        borderJoinStyle: "round",
        pointRadius: !hasDots ? 0 : series.points.length > 300 ? 1 : 3,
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

function chartScales(spec) {
    const stacked = spec.stacked || spec.kind === "area";
    const values = spec.series.flatMap(series => series.points);
    const precision = axis =>
        values.every(point => Number.isInteger(point[axis] ?? 0)) ? 0 : undefined;
    const x = spec.kind === "bar" ? {type: "category", stacked, grid: {display: false}} : {
        type: spec.log_x ? "logarithmic" : "linear",
        bounds: spec.kind === "scatter" ? "ticks" : "data",
        ticks: {precision: precision(0), maxRotation: 0},
    };
    const y = {
        type: spec.log_y ? "logarithmic" : "linear",
        beginAtZero: !spec.log_y,
        stacked,
        max: spec.y_max ?? undefined,
        suggestedMax: Math.max(0, ...spec.y_marks.map(mark => mark.at * 1.08)) || undefined,
        ticks: {precision: precision(1), maxTicksLimit: 8},
    };
    if (spec.log_y && spec.kind === "bar") // or the least bar would have no height
        y.suggestedMin = Math.min(...values.map(point => point[1] || Infinity)) / 2;
    x.title = {display: Boolean(spec.x_label), text: spec.x_label};
    y.title = {display: Boolean(spec.y_label), text: spec.y_label};
    return {x, y};
}

function chartConfig(spec) {
    const datasets = [...spec.series.map((series, index) => seriesDataset(spec, series, index)),
                      ...spec.bands.map(bandDataset)];
    return {
        type: spec.kind === "area" ? "line" : spec.kind,
        data: {datasets},
        options: {
            scales: chartScales(spec),
            interaction: {mode: "nearest", axis: spec.kind === "scatter" ? "xy" : "x",
                          intersect: false},
            plugins: {legend: {display: datasets.length > 1, align: "end",
                               labels: {boxWidth: 14, boxHeight: 10,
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
