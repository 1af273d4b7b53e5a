// The recording, and what it says of any instant. Package replay describes its format.
// From here on lengths are in metres and angles in radians; times stay in milliseconds.

/**
 * @typedef {{x: number, y: number, heading: number}} Pose
 * @typedef {{first: number, last: number, loop: number, points: number[]}} Way
 * @typedef {{name: string, radius: number, box?: number[], outcome: string, track: number[],
 *   activities: number[], routes: Way[], holds: number[], goals: number[]}} Robot
 * @typedef {{png: string, x: number, y: number, heading: number, pixel: number, known: number[]}} Grid
 * @typedef {{title: string, summary: string, end: number, cut: boolean, robots: Robot[], obstacles: Robot[],
 *   floor: {grid: Grid | null, walls: number[], pillars: number[]}, events: number[], contacts: number[], texts: string[]}} Run
 * @typedef {{from: number, to: number, kind: number, text: string, other: number}} Activity
 */

const KINDS = [
  {name: "standing", colour: "#9aa1ab"}, {name: "driving", colour: "#1f6fb8"}, {name: "waiting", colour: "#f0a800"},
  {name: "arrived", colour: "#1b8f5a"}, {name: "stopped", colour: "#e00016"}, {name: "off the floor", colour: "#e2e5e9"},
];
const STANDING = 0, DRIVING = 1, WAITING = 2, ARRIVED = 3, STOPPED = 4, ABSENT = 5;
const INK = "#22262b", FAINT = "#656c76", NOBODY = -1;

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** Turns records that each hold their difference from the last into absolute ones.
 * @param {number[]} list @param {number} width */
function accumulate(list, width) {
  for (let i = width; i < list.length; i++) list[i] += list[i - width];
}

/** @returns {Run} */
function load() {
  const r = JSON.parse(element("data").textContent ?? "");
  for (const key of ["robots", "obstacles", "events", "contacts", "texts"]) r[key] ??= [];
  for (const key of ["walls", "pillars"]) r.floor[key] ??= [];
  for (const robot of [...r.robots, ...r.obstacles]) {
    for (const key of ["activities", "routes", "holds", "goals"]) robot[key] ??= [];
    accumulate(robot.track ??= [0, 0, 0, 0], 4);
    for (const way of robot.routes) accumulate(way.points, 2);
    robot.radius /= 1000;
  }
  return r;
}

const run = load();

/** Returns where the last record at or before a time starts, or a negative number if there is none.
 * @param {number[]} list of records that start with their time @param {number} width @param {number} time */
function recordAt(list, width, time) {
  let low = 0, high = list.length / width;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle * width] <= time) low = middle + 1;
    else high = middle;
  }
  return (low - 1) * width;
}

/** @param {Robot} robot @param {number} time @returns {Pose} */
function poseAt({track}, time) {
  const a = Math.max(0, recordAt(track, 4, time)), b = Math.min(a + 4, track.length - 4);
  const share = a === b ? 0 : Math.max(0, (time - track[a]) / (track[b] - track[a]));
  const between = (/** @type {number} */ k) => (track[a + k] + share * (track[b + k] - track[a + k])) / 1000;
  return {x: between(1), y: between(2), heading: between(3)};
}

/** @param {Robot} robot @param {number} i where its record starts @returns {Activity} */
function activity({activities: list}, i) {
  if (i < 0) return {from: 0, to: 0, kind: STANDING, text: "stands", other: NOBODY};
  return {from: list[i], to: list[i + 4] ?? run.end, kind: list[i + 1], text: run.texts[list[i + 2]], other: list[i + 3]};
}

/** @param {Robot} robot @param {number} time */
function activityAt(robot, time) {
  return activity(robot, recordAt(robot.activities, 4, time));
}

/** @param {Robot} robot */
function activities(robot) {
  return Array.from({length: robot.activities.length / 4}, (_, i) => activity(robot, 4 * i));
}

/** @param {number} time */
function seconds(time) {
  if (time < 3600e3) return (time / 1000).toFixed(1) + " s";
  return Math.floor(time / 3600e3) + new Date(time).toISOString().slice(13, 19);
}

/** Returns 1, 2 or 5 times a power of ten, no less than a number. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((m) => m * power >= least) ?? 10);
}

/** Gives a canvas one pixel for each of the screen's, and a pen that counts in CSS pixels.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height */
function penFor(canvas, width, height) {
  const across = Math.max(1, Math.round(width * devicePixelRatio)), down = Math.max(1, Math.round(height * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.lineCap = pen.lineJoin = "round";
  pen.font = "12px system-ui, sans-serif";
  return pen;
}

/** Returns a name short enough for a label. @param {string} name @param {number} most */
function shorten(name, most) {
  const letters = [...name];
  return letters.length > most ? letters.slice(0, most - 1).join("") + "…" : name;
}
