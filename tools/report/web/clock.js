// The clock face of face.py. A step holds edits, so any step is reached by making them from the
// start: going back needs no code of its own.
"use strict";

const OUTER = 188, INNER = 100, MODIFIED_BAND = 9;
const HAND_OUTLINE = `M-4,16 L-2,${22 - INNER} h-6 L0,${6 - INNER} l8,16 h-6 L4,16Z`;
const CROWD = 200; // places, beyond which gaps between them would only shimmer
const STRING_WINDOW = 48; // references shown at once

function shape(tag, attributes, ...children) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes))
        node.setAttribute(name, value);
    node.append(...children);
    return node;
}

// `turn` runs clockwise from 0 at the top to 1.
function polar(turn, radius) {
    return [Math.sin(2 * Math.PI * turn) * radius, -Math.cos(2 * Math.PI * turn) * radius];
}

function wedge(place, places, inner, outer, className) {
    const half = 0.5 / places - (places > CROWD ? 0 : Math.min(0.003, 0.06 / places));
    const [from, to] = [place / places - half, place / places + half];
    const large = Number(places === 1);
    return shape("path", {
        class: className,
        d: `M${polar(from, outer)}A${outer},${outer} 0 ${large} 1 ${polar(to, outer)}` +
           `L${polar(to, inner)}A${inner},${inner} 0 ${large} 0 ${polar(from, inner)}Z`,
    });
}

// Upright with the bits while there is room, then along the radius, then not at all.
function cellText(place, places, [label, referenced, modified]) {
    const turn = place / places;
    const [x, y] = polar(turn, (INNER + MODIFIED_BAND + OUTER) / 2);
    const fit = largest => Math.min(largest, (places <= 12 ? 104 : 86) / label.length);
    if (places <= 12)
        return [shape("text", {x, y: y - 8, "font-size": fit(24), class: "name"}, label),
                shape("text", {x, y: y + 14, "font-size": 10.5}, `R=${referenced} M=${modified}`)];
    const degrees = 360 * turn + (turn > 0.5 ? 90 : -90);
    const transform = label.length > 2 ? `rotate(${degrees} ${x} ${y})` : "";
    return places > 100 ? [] :
        [shape("text", {x, y, transform, "font-size": fit(Math.min(16, 720 / places))}, label)];
}

function drawCell(cell, place, places) {
    if (!cell)
        return shape("g", {class: "cell empty"}, wedge(place, places, INNER, OUTER, "page"));
    const [label, referenced, modified] = cell;
    return shape(
        "g", {class: `cell${referenced ? " referenced" : ""}`},
        shape("title", {}, `${label} R=${referenced} M=${modified}`),
        wedge(place, places, INNER, OUTER, "page"),
        ...(modified ? [wedge(place, places, INNER, INNER + MODIFIED_BAND, "modified")] : []),
        ...cellText(place, places, cell));
}

function drawRing(cells, {kind, hand, focus}) {
    const places = cells.length;
    const parts = cells.map((cell, place) => drawCell(cell, place, places));
    if (focus !== null)
        parts.push(wedge(focus, places, INNER - 2, OUTER + 2, `focus ${kind}`));
    if (hand !== null && places)
        parts.push(shape("path", {class: "hand", d: HAND_OUTLINE, "data-place": hand,
                                  transform: `rotate(${360 * hand / places})`}),
                   shape("circle", {class: "hand", r: 8}));
    return parts;
}

function clockKey() {
    const entry = (className, text) => element("span", {}, element("i", {className}), text);
    return element("div", {className: "controls key"}, entry("referenced", "R set"),
                   entry("clear", "R clear"), entry("modified", "M set"), entry("empty", "empty"));
}

class Clock {
    constructor(figure, {faces, string}) {
        Object.assign(this, {faces, string});
        this.ring = shape("svg", {viewBox: "-200 -200 400 400", role: "img",
                                  "aria-label": "The resident pages"});
        this.words = element("div", {className: "string"});
        this.story = element("ol", {className: "story", ariaLive: "polite"});
        this.tally = element("output");
        this.slider = element("input", {type: "range", name: "step", ariaLabel: "Step",
                                        oninput: () => this.show(Number(this.slider.value))});
        const titles = faces.map(face => face.title);
        figure.append(element(
            "div", {className: "dial"}, element("div", {}, this.ring, clockKey()),
            element("div", {},
                    element("div", {className: "controls"},
                            menu("face", "Show", titles, event => this.open(event.target.value)),
                            this.tally),
                    this.buttons(), this.slider, this.words, this.story)));
        this.open(0);
    }

    buttons() {
        const moves = [
            ["first", "Start", "Home", () => 0],
            ["previous-victim", "« Victim", "p", () => this.nearestVictim(-1)],
            ["back", "‹ Back", "ArrowLeft", () => this.at - 1],
            ["forward", "Forward ›", "ArrowRight", () => this.at + 1],
            ["next-victim", "Victim »", "n", () => this.nearestVictim(1)],
            ["last", "End", "End", () => this.steps.length - 1],
        ];
        addEventListener("keydown", event => {
            const move = moves.find(([, , key]) => key === event.key);
            if (move && !(event.altKey || event.ctrlKey || event.metaKey) && this.isInView()) {
                event.preventDefault();
                this.show(move[3]());
            }
        });
        return element("div", {className: "controls"}, ...moves.map(
            ([name, label, key, target]) => button(name, label, () => this.show(target()), key)),
                       element("span", {}, "or ← →"));
    }

    isInView() {
        const {top, bottom} = this.ring.getBoundingClientRect();
        return bottom > 0 && top < innerHeight;
    }

    nearestVictim(direction) {
        for (let at = this.at + direction; this.steps[at]; at += direction)
            if (this.steps[at].kind === "evict")
                return at;
        return this.at;
    }

    open(index) {
        this.steps = this.faces[index].steps.map(([kind, text, edits, hand, focus, reference]) =>
            ({kind, text, edits, hand, focus, reference}));
        this.slider.max = this.steps.length - 1;
        this.show(this.faces[index].opens_at);
    }

    show(at) {
        this.slider.value = this.at = Math.max(0, Math.min(at, this.steps.length - 1));
        const past = this.steps.slice(0, this.at + 1), cells = [];
        for (const step of past)
            for (const edit of step.edits)
                cells.splice(...edit);
        this.ring.replaceChildren(...drawRing(cells, past.at(-1)));
        this.ring.classList.toggle("crowded", cells.length > CROWD);
        this.story.replaceChildren(...past.slice(-7).reverse().map(
            step => element("li", {className: step.kind}, step.text)));
        const count = kind => past.filter(step => step.kind === kind).length;
        this.tally.value = `step ${this.at} of ${this.steps.length - 1} · ` +
            (this.string.length ? `hits ${count("hit")} · faults ${count("miss")}`
                                : `faults ${count("load")}`) + ` · evictions ${count("evict")}`;
        this.showString(past);
    }

    // The references around the present one, each a button that goes to it.
    showString(past) {
        const now = past.at(-1).reference ?? -1;
        const outcomes = past.filter(step => step.kind === "hit" || step.kind === "miss");
        const half = STRING_WINDOW / 2;
        const first = Math.max(0, Math.floor((now - half / 2) / half) * half);
        const end = Math.min(first + STRING_WINDOW, (this.steps.at(-1).reference ?? -1) + 1);
        this.words.replaceChildren(...this.string.slice(first, end).map((word, offset) => {
            const at = first + offset;
            return element("button", {
                className: `${outcomes[at]?.kind ?? ""}${at === now ? " now" : ""}`,
                title: `reference ${at + 1}`,
                onclick: () => this.show(this.steps.findIndex(step => step.reference === at)),
            }, word);
        }));
    }
}

widgets.clock = (figure, data) => new Clock(figure, data);
