// The charts that share the run's time axis, and zoom together.
"use strict";

const AXIS_WIDTH = 124; // the same in every chart, so that a moment is one vertical line
const NARROWEST_VIEW = 1e-4; // seconds
const timeline = {charts: []}; // and start, end, marks, from, to, onchange

function showTime(from, to) {
    const {start, end} = timeline;
    const width = Math.min(Math.max(to - from, NARROWEST_VIEW), end - start);
    timeline.from = Math.max(start, Math.min((from + to - width) / 2, end - width));
    timeline.to = timeline.from + width;
    for (const chart of timeline.charts) {
        Object.assign(chart.options.scales.x, {min: timeline.from, max: timeline.to});
        chart.update();
    }
    timeline.onchange();
}

// Moves the view by `shift` of its own widths, and multiplies its width by `scale`.
function changeView(shift, scale) {
    const width = timeline.to - timeline.from;
    const middle = timeline.from + width * (0.5 + shift);
    showTime(middle - width * scale / 2, middle + width * scale / 2);
}

widgets.zoom = (figure, {start, end, marks}) => {
    end = Math.max(end, start + NARROWEST_VIEW);
    const range = element("output");
    const onchange = () =>
        range.value = `${timeline.from.toFixed(3)} s to ${timeline.to.toFixed(3)} s`;
    Object.assign(timeline, {start, end, marks, from: start, to: end, onchange});
    onchange();
    figure.append(element(
        "div", {className: "controls"},
        button("zoom-in", "Zoom in", () => changeView(0, 0.5)),
        button("zoom-out", "Zoom out", () => changeView(0, 2)),
        button("earlier", "Earlier", () => changeView(-0.5, 1)),
        button("later", "Later", () => changeView(0.5, 1)),
        button("whole", "Whole run", () => showTime(start, end)),
        range, element("span", {className: "hint"}, "Drag across any chart to zoom them all.")));
};

function zoomByDragging(chart) {
    const canvas = chart.canvas;
    const shade = element("div", {className: "selection", hidden: true});
    let anchor = null;
    const sides = event => [Math.min(anchor, event.offsetX), Math.max(anchor, event.offsetX)];
    const stop = () => [anchor, shade.hidden] = [null, true];
    canvas.after(shade);
    canvas.onpointerdown = event => {
        anchor = event.offsetX;
        canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = event => {
        if (anchor === null)
            return;
        const [left, right] = sides(event);
        Object.assign(shade, {hidden: false, style: `left: ${left}px; width: ${right - left}px`});
    };
    canvas.onpointerup = event => {
        const [left, right] = sides(event);
        if (anchor !== null && right - left > 5)
            showTime(chart.scales.x.getValueForPixel(left), chart.scales.x.getValueForPixel(right));
        stop();
    };
    canvas.onpointercancel = stop;
}

// The configuration of a chart on the time axis. `spec` need not have every field of a Chart.
function timeConfig(spec, marks = timeline.marks) {
    const config = chartConfig({kind: "line", series: [], bands: [], y_marks: [], ...spec,
                                x_marks: marks});
    const {x, y} = config.options.scales;
    Object.assign(x, {min: timeline.from, max: timeline.to, afterBuildTicks: setRoundTicks,
                      ticks: {maxRotation: 0, callback: seconds => String(seconds)}});
    x.afterFit = axis => axis.paddingRight = 0;
    y.afterFit = axis => axis.width = AXIS_WIDTH;
    config.options.parsing = false; // the points are sorted {x, y} already
    config.options.layout = {padding: {right: 20}};
    config.options.plugins.tooltip = {callbacks: {title: ([item]) => `${item.parsed.x} s`}};
    return config;
}

function mountTimeChart(figure, height, config) {
    const chart = mountChart(figure, height, config);
    timeline.charts.push(chart);
    zoomByDragging(chart);
    return chart;
}

// Offers the top of an axis that `y_max` has cut off.
function offerWholeAxis(figure, chart, limit) {
    const oninput = event => {
        chart.options.scales.y.max = event.target.checked ? undefined : limit;
        chart.update();
    };
    const box = element("input", {type: "checkbox", name: "whole-axis", oninput});
    figure.append(element("div", {className: "controls"},
                          element("label", {}, box, " Show the whole axis")));
}

widgets.timeline = (figure, spec) => {
    const config = timeConfig(spec);
    for (const dataset of config.data.datasets)
        Object.assign(dataset, {borderWidth: dataset.borderWidth && 1.3, pointRadius: 0});
    const chart = mountTimeChart(figure, 240, config);
    const isCut = ([, y]) => y > (spec.y_max ?? Infinity);
    if (spec.series.some(series => series.points.some(isCut)))
        offerWholeAxis(figure, chart, spec.y_max);
};

function drawLane({ctx, scales: {x, y}}, lane, row, suspendedColour) {
    const middle = y.getPixelForValue(row);
    const bar = (from, to, height, colour) => {
        const left = x.getPixelForValue(from);
        ctx.fillStyle = colour;
        ctx.fillRect(left, middle - height / 2, Math.max(x.getPixelForValue(to) - left, 1), height);
    };
    const edges = [lane.life[0], ...lane.suspended.flat(), lane.life[1]];
    for (let at = 0; at + 1 < edges.length; at++)
        bar(edges[at], edges[at + 1], ...(at % 2 ? [4, suspendedColour] : [14, lane.colour]));
    if (lane.killed !== null) {
        Object.assign(ctx, {font: "bold 26px sans-serif", fillStyle: "#d1432f", textAlign: "center",
                            textBaseline: "middle", strokeStyle: "white", lineWidth: 4});
        ctx.strokeText("×", x.getPixelForValue(lane.killed), middle);
        ctx.fillText("×", x.getPixelForValue(lane.killed), middle);
    }
}

widgets.lanes = (figure, {x_label, bands, lanes, suspended_colour}) => {
    const config = timeConfig({x_label, bands}, timeline.marks.map(mark => ({...mark, label: ""})));
    Object.assign(config.options.scales.y, {
        min: -0.6, max: lanes.length - 0.4, reverse: true, grid: {display: false},
        afterBuildTicks: axis => axis.ticks = lanes.map((_, value) => ({value})),
        ticks: {autoSkip: false, callback: row => lanes[row].name},
    });
    config.options.plugins.legend.display = bands.length > 0;
    config.plugins.push({id: "lanes", afterDatasetsDraw: chart => withinPlot(
        chart, () => lanes.forEach((lane, row) => drawLane(chart, lane, row, suspended_colour)))});
    mountTimeChart(figure, 90 + 24 * lanes.length, config);
};
