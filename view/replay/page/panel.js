// The side panel: what the chosen robot does now, and the list of its waits and events,
// or of the whole fleet's. Only the rows in sight exist.

/** @typedef {{from: number, to: number, robot: number, text: string, style: string}} Line */

class Panel {
  static ROW = 44;
  picker = /** @type {HTMLSelectElement} */ (element("robots"));
  log = element("log");
  rows = element("rows");
  all = Panel.lines();
  /** @type {Line[]} */
  lines = [];
  /** @type {Map<number, HTMLElement>} */
  shown = new Map();
  /** @type {number | undefined} */
  chosen;
  /** The last line that has begun, which the list follows. */
  latest = -1;

  /** @param {(time: number, robot: number) => void} jump */
  constructor(jump) {
    this.jump = jump;
    this.picker.add(new Option(run.robots.length === 1 ? "The run" : `All ${run.robots.length} robots`, String(NOBODY)));
    run.robots.forEach((robot, i) => this.picker.add(new Option(robot.name, String(i))));
  }

  static lines() {
    /** @type {Line[]} */
    const lines = [];
    for (let i = 0; i < run.events.length; i += 4) {
      const [from, robot, grave, text] = run.events.slice(i, i + 4);
      lines.push({from, to: from, robot, text: run.texts[text], style: grave ? "grave" : ""});
    }
    run.robots.forEach((r, robot) => {
      for (const {from, to, kind, text} of activities(r)) {
        if (kind === WAITING || kind === STOPPED) lines.push({from, to, robot, text, style: kind === WAITING ? "wait" : "grave"});
        if (kind === ARRIVED) lines.push({from, to: from, robot, text: `${r.name} ${text}`, style: ""});
      }
    });
    return lines.sort((a, b) => a.from - b.from);
  }

  /** @param {number} time @param {number} chosen */
  draw(time, chosen) {
    if (chosen !== this.chosen) this.choose(chosen);
    const doing = element("doing"), text = chosen === NOBODY ? Panel.census(time) : Panel.sentence(run.robots[chosen], time);
    if (doing.textContent !== text) doing.textContent = text;

    let latest = this.latest;
    while (this.lines[latest + 1]?.from <= time) latest++;
    while (this.lines[latest]?.from > time) latest--;
    const top = latest * Panel.ROW - this.log.scrollTop;
    // The list holds still under the pointer.
    if (latest !== this.latest && (top < 0 || top + Panel.ROW > this.log.clientHeight) && !this.log.matches(":hover")) {
      this.log.scrollTop += top - this.log.clientHeight / 2;
    }
    this.latest = latest;
    this.fill(time);
  }

  /** @param {number} chosen */
  choose(chosen) {
    [this.chosen, this.picker.value, this.latest] = [chosen, String(chosen), -1];
    this.lines = chosen === NOBODY ? this.all : this.all.filter((line) => line.robot === chosen);
    const waits = this.lines.filter((line) => line.style === "wait"), waited = waits.reduce((sum, w) => sum + w.to - w.from, 0);
    element("heading").textContent = waits.length ? `Events, and ${seconds(waited)} of waiting` : "Events; no waiting";
    element("outcome").textContent = chosen === NOBODY ? "Click a robot to see why it waited." : "In the end: " + run.robots[chosen].outcome;
    this.rows.replaceChildren();
    this.rows.style.height = this.lines.length * Panel.ROW + "px";
    this.shown.clear();
    this.log.scrollTop = 0;
  }

  /** @param {number} time */
  fill(time) {
    const first = Math.floor(this.log.scrollTop / Panel.ROW);
    const end = Math.min(this.lines.length, first + Math.ceil(this.log.clientHeight / Panel.ROW) + 1);
    for (const [i, row] of this.shown) {
      if ((i < first || i >= end) && this.shown.delete(i)) row.remove();
    }
    for (let i = first; i < end; i++) {
      const row = this.shown.get(i) ?? this.addRow(i);
      row.classList.toggle("now", this.lines[i].from <= time && time < this.lines[i].to);
    }
  }

  /** @param {number} i */
  addRow(i) {
    const {from, to, robot, text, style} = this.lines[i];
    const row = document.createElement("button"), when = document.createElement("time"), what = document.createElement("span");
    when.textContent = seconds(from);
    const name = to > from && this.chosen === NOBODY ? shorten(run.robots[robot].name, 24) + " " : "";
    row.title = what.textContent = to > from ? `${name}${text} (${seconds(to - from)})` : text;
    row.className = style;
    row.style.top = i * Panel.ROW + "px";
    row.onclick = () => this.jump(from, robot);
    row.append(when, what);
    this.rows.append(row);
    this.shown.set(i, row);
    return row;
  }

  /** @param {Robot} robot @param {number} time */
  static sentence(robot, time) {
    return `${shorten(robot.name, 40)} ${activityAt(robot, time).text}`;
  }

  /** @param {number} time */
  static census(time) {
    const counts = KINDS.map(() => 0);
    for (const robot of run.robots) counts[activityAt(robot, time).kind]++;
    return KINDS.flatMap(({name}, kind) => counts[kind] ? [`${counts[kind]} ${name}`] : []).join(", ");
  }
}
