// Starts the playground, and says what each of its buttons does.
/* global element, button, widgets */
import {Console} from "./console.js";
import {control, linkValues, listPolicies, setControls, setupOfControls} from "./controls.js";
import {DEMOS} from "./demos.js";
import {find, part, say} from "./dom.js";
import {download} from "./download.js";
import {EXAMPLE, Editor, SOURCE} from "./editor.js";
import {Picture} from "./picture.js";
import {Runs, facesOf, referencesOf, titleOf} from "./replay.js";
import {Session, Superseded} from "./session.js";

const MOST_REFERENCES = 2000; // EVENT_MOST_STEPS
const KEY_TAKERS = "textarea, select, canvas, input:not([type=range])";

/** @type {Session | undefined} */
let session;
/** Whether a demonstration booted the machine with settings that no control shows. */
let hasHiddenSettings = false;
/** What a link would start: the name of a demonstration, "string", or nothing. */
let subject = "";
let boots = 0, tasks = 0;

const screen = new Console(part("terminal"), keys => session?.machine.type(keys));
const picture = new Picture(() => session?.redraw());
const editor = new Editor(() => perform(runProgram));
const parts = download((done, total) => {
    find("progress", HTMLProgressElement).value = done / total;
    say("status", `Loading: ${(done / 1e6).toFixed(1)} of ${(total / 1e6).toFixed(1)} MB`);
});

/** @typedef {<T>(promise: Promise<T>) => Promise<T>} Wait */

/** Runs what a button asks for. A later task ends it at its next `wait`.
 * @param {(wait: Wait) => Promise<unknown>} task
 * @param {string} problem what is known to be wrong already */
function perform(task, problem = "") {
    const mine = ++tasks;
    say("problem", problem);
    document.body.dataset.busy = "yes";
    task(async promise => {
        const result = await promise;
        if (mine !== tasks)
            throw new Superseded();
        return result;
    }).catch(error => mine === tasks && complain(error))
        .finally(() => mine === tasks && delete document.body.dataset.busy);
}

/** @param {Error} error */
function complain(error) {
    if (error instanceof Superseded)
        return;
    say("problem", `That did not work: ${error.message}.`);
    part("problem").scrollIntoView({block: "nearest"});
}

/** @param {string[]} words */
async function boot(words = []) {
    const mine = ++boots, setup = setupOfControls(), old = session;
    session = undefined;
    const [loaded] = await Promise.all([parts, old?.end()]);
    if (mine !== boots)
        throw new Superseded();
    hasHiddenSettings = words.length > 0;
    say("extras", words.length ? `Booted with ${words.join(" ")}.` : "");
    setup.words.unshift(...words);
    const fresh = new Session(loaded, setup, screen, picture);
    session = fresh;
    await fresh.start();
    part("progress").hidden = true;
    return fresh;
}

/** A machine that is set as the controls say, with its shell at the prompt. */
async function freeShell() {
    const current = session;
    if (!current?.isReady || hasHiddenSettings || current.machine.state === "off")
        return boot();
    await current.takeShell();
    return current;
}

/** @param {string} name */
function setSubject(name) {
    subject = name;
    const demo = DEMOS.get(name);
    part("lesson").replaceChildren(...demo ? [`${demo.lesson} `, element(
        "a", {href: `guide/${demo.chapter}`}, "Read about it in the guide.")] : []);
    for (const choice of part("demos").querySelectorAll("button"))
        choice.setAttribute("aria-pressed", String(choice.name === name));
}

/** @param {string} name */
function showTab(name) {
    for (const tab of ["string", "program"]) {
        part(tab).hidden = tab !== name;
        part(`${tab}-tab`).setAttribute("aria-pressed", String(tab === name));
    }
}

/** @param {Wait} wait */
async function runProgram(wait) {
    setSubject("");
    editor.show("");
    const shell = await wait(freeShell());
    await wait(shell.mailbox.write(`/tmp/${SOURCE}`, editor.area.value));
    const printed = await wait(shell.run(`tcc -Wall -o main ${SOURCE} -lm`));
    editor.show(printed);
    if (/\berror: |^sh: |\^C/m.test(printed))
        return;
    screen.terminal.focus(); // the program may read
    part("terminal").scrollIntoView({block: "nearest"});
    await shell.run("./main");
}

/** @param {string} name of a field that goes into a command
 * @param {RegExp} form
 * @param {string} example */
function listIn(name, form, example) {
    const list = control(name).value.trim().replace(/[\s,]+/g, ",");
    if (!form.test(list))
        throw new Error(`${name} must be a list such as ${example}, not "${control(name).value}"`);
    return list;
}

/** @param {Wait} wait */
async function playString(wait) {
    showTab("string");
    for (const id of ["results", "face"])
        part(id).replaceChildren();
    const shell = await wait(freeShell());
    if (!shell.machine.setup.swap)
        throw new Error("a string's victims need somewhere to go, so choose a size for Swap");
    const policies = listIn("policies", /^\w[\w,-]{0,200}$/, "fifo,lru");
    const frames = listIn("frames", /^\d[\d,:-]{0,50}$/, "3,4");
    await wait(shell.mailbox.write("/tmp/string", `${control("refs").value}\n`));
    const runs = shell.runs = new Runs();
    const printed = await wait(shell.run(`play ${policies} ${frames} string`));
    if (!printed.includes("the kernel counted"))
        throw new Error(printed.trim().replace(/\.$/, "") || "the string was not played");
    const string = referencesOf(await wait(shell.mailbox.read("/tmp/play.job")));
    part("results").append(...runs.all.map(run => element(
        "div", {}, element("dt", {}, titleOf(run)),
        element("dd", {}, `${run.faults} faults`,
                run.writeBacks ? `, ${run.writeBacks} written` : ""))));
    const faces = facesOf(runs.all, string);
    if (faces.length)
        widgets.clock(part("face"), {faces, string: string.slice(0, MOST_REFERENCES).map(
            ({name, isWrite}) => name + (isWrite ? "w" : ""))});
    part("string").scrollIntoView({block: "nearest"});
}

/** @param {string} name
 * @param {import("./demos.js").Demo} demo
 * @param {Wait} wait */
async function demonstrate(name, {words, command, stopsIn}, wait) {
    setSubject(name);
    const shell = await wait(boot(words));
    if (!command)
        return playString(wait);
    if (stopsIn) {
        shell.machine.narrow(...stopsIn);
        shell.machine.step();
    }
    await wait(shell.run(command));
    if (stopsIn) {
        shell.machine.narrow(0, 0);
        shell.machine.resume();
    }
}

/** Does what a link says. Its command and its program wait for the reader to run them.
 * @param {URLSearchParams} link */
function follow(link) {
    const name = link.get("demo"), demo = DEMOS.get(name ?? "");
    const implied = Object.entries(demo?.controls ?? {}); // the link's own values come first
    const problems = setControls(new URLSearchParams([...link, ...implied]));
    if (name !== null && !demo)
        problems.push(`There is no demonstration "${name}". Try ${[...DEMOS.keys()].join(", ")}.`);
    editor.open(link.get("program") ?? EXAMPLE);
    showTab(link.has("refs") ? "string" : "program");
    setSubject(link.has("refs") ? "string" : "");
    perform(async wait => {
        if (name && demo)
            return demonstrate(name, demo, wait);
        const shell = await wait(boot());
        if (link.has("refs"))
            await playString(wait);
        shell.machine.type((link.get("command") ?? "").replace(/\p{Cc}/gu, " "));
    }, problems.join(" "));
}

async function copyLink() {
    const values = linkValues(subject === "string");
    if (DEMOS.has(subject))
        values.set("demo", subject);
    if (editor.area.value !== EXAMPLE)
        values.set("program", editor.area.value);
    const field = find("link", HTMLInputElement);
    field.value = new URL(`#${values}`, location.href).href;
    field.hidden = false;
    field.select();
    await navigator.clipboard?.writeText(field.value).catch(() => {}); // it is selected anyway
}

function restart() {
    setSubject("");
    perform(() => boot());
}

/** @param {string} name of a setting that can change while the machine runs
 * @param {string} value */
function change(name, value) {
    if (session?.isReady && session.machine.state !== "off")
        session.mailbox.write(`/proc/sys/vm/${name}`, value).catch(complain);
    else
        restart();
}

function wire() {
    part("demos").append(...[...DEMOS].map(([name, demo]) => button(name, demo.title, () => {
        setControls(new URLSearchParams(demo.controls));
        perform(wait => demonstrate(name, demo, wait));
        if (part("screen").getBoundingClientRect().top > innerHeight / 2) // as on a phone
            part("lesson").scrollIntoView();
    })));
    control("mem").onchange = control("swap").onchange = part("restart").onclick = restart;
    control("policy").onchange = () => change("policy", control("policy").value);
    control("load").onchange = () =>
        change("load_control", control("load").value === "on" ? "1" : "0");
    part("pause").onclick = () =>
        session?.machine.state === "running" ? session.machine.pause() : session?.machine.resume();
    part("step").onclick = () => session?.machine.step();
    part("share").onclick = copyLink;
    part("run").onclick = () => perform(runProgram);
    part("string-form").onsubmit = event => {
        event.preventDefault();
        setSubject("string");
        perform(playString);
    };
    for (const tab of ["string", "program"])
        part(`${tab}-tab`).onclick = () => showTab(tab);
    // The clock face listens to the whole window, and would take the keys of every field.
    document.body.addEventListener("keydown", event => {
        if (event.target instanceof Element && event.target.matches(KEY_TAKERS))
            event.stopPropagation();
    });
    for (const type of ["resize", "scroll"])
        addEventListener(type, () => picture.isDue() && session?.redraw());
    addEventListener("hashchange", () => follow(new URLSearchParams(location.hash.slice(1))));
}

listPolicies();
wire();
follow(new URLSearchParams(location.hash.slice(1)));
