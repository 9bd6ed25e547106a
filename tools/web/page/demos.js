// The demonstrations. Each starts a fresh machine, and types a command or plays a string.

/**
 * @typedef {object} Demo
 * @property {string} title
 * @property {string} lesson what to look for
 * @property {string} chapter the page of the guide that explains it
 * @property {Record<string, string>} controls those that it sets, named as in a link
 * @property {string[]} [words] more settings for the kernel
 * @property {string} [command]
 * @property {[number, number]} [stopsIn] the addresses at whose faults it pauses
 */

/** @type {Map<string, Demo>} */
export const DEMOS = new Map(Object.entries(/** @type {Record<string, Demo>} */ ({
    "one-fault": {
        title: "One fault",
        lesson: "A program touches a page that it has never used, and the machine stops just " +
            "after the fault. Press Next fault for the other kinds: a file's page, " +
            "copy-on-write and swap-in.",
        chapter: "03-page-faults.html",
        controls: {mem: "8"},
        command: "onefault",
        stopsIn: [0x10000000, 0x10004000],
    },
    "copy-on-write": {
        title: "Copy-on-write",
        lesson: "After fork, two processes share the same frames (purple). Each write by the " +
            "child is a fault that copies one page. Watch the purple turn into two colours.",
        chapter: "04-sharing.html",
        controls: {},
        command: "slowfork",
    },
    "belady": {
        title: "Belady's anomaly",
        lesson: "Can more memory cause more faults? The MMU plays one string under FIFO, in " +
            "three frames and then in four. Compare the faults, then step through each run.",
        chapter: "06-replacement.html#does-more-memory-always-help",
        controls: {refs: "1 2 3 4 1 2 5 1 2 3 4 5", policies: "fifo", frames: "3,4"},
    },
    "matrix": {
        title: "The matrix",
        lesson: "Each row of a 128 × 128 matrix is one page, and the program may have only 64 " +
            "frames. It fills the matrix by rows, then by columns. Compare the faults.",
        chapter: "09-working-sets.html",
        controls: {},
        words: ["textbook=1", "frame_limit=64"],
        command: "matrix 128",
    },
    "thrashing": {
        title: "Thrashing and its cure",
        lesson: "Two jobs fit in memory, and four do not: faults soar and useful work falls. " +
            "Then load control makes the jobs take turns. It lasts 22 seconds; watch the charts.",
        chapter: "10-thrashing.html",
        controls: {mem: "32"}, // in less, the idle processes' quotas leave even two jobs short
        command: "thrash --demo",
    },
    "oom": {
        title: "The OOM killer",
        lesson: "One process holds 1 MiB, and another grows until memory and swap are both " +
            "full. The kernel scores every process, and kills the one with the highest score.",
        chapter: "10-thrashing.html#out-of-memory",
        controls: {swap: "16"},
        command: "hog 1 & sleep 1; hog; kill $!; wait",
    },
})));
