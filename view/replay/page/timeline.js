// What the robots did over time: a row for each of a small fleet, or else the share that
// did each thing and a row for the chosen one. Events are ticks above.

class Timeline {
  static LEFT = 84;
  static TOP = 12;
  static AXIS = 16;
  canvas = /** @type {HTMLCanvasElement} */ (element("timeline"));
  backdrop = document.createElement("canvas");
  drawnFor = "";
  few = run.robots.length <= 12;
  row = run.robots.length <= 4 ? 18 : 12;
  height = Timeline.TOP + this.row * (this.few ? run.robots.length : 7) + Timeline.AXIS;
  width = 1;

  constructor() {
    this.canvas.style.height = this.height + "px";
  }

  get span() {
    return Math.max(1, this.width - Timeline.LEFT - 2);
  }

  /** @param {number} time */
  across(time) {
    return Timeline.LEFT + this.span * time / Math.max(1, run.end);
  }

  /** @param {number} across */
  timeAt(across) {
    return run.end * (across - Timeline.LEFT) / this.span;
  }

  /** @param {number} down */
  robotAt(down) {
    const i = Math.floor((down - Timeline.TOP) / this.row);
    return this.few && i >= 0 && i < run.robots.length ? i : NOBODY;
  }

  /** @param {number} time @param {number} chosen */
  draw(time, chosen) {
    this.width = this.canvas.clientWidth;
    const view = [this.width, chosen, devicePixelRatio].join();
    if (view !== this.drawnFor) this.drawBackdrop(penFor(this.backdrop, this.width, this.height), chosen);
    this.drawnFor = view;
    const pen = penFor(this.canvas, this.width, this.height);
    pen.drawImage(this.backdrop, 0, 0, this.width, this.height);
    pen.fillStyle = INK;
    pen.fillRect(this.across(time) - 1, 0, 2, this.height - Timeline.AXIS + 3);
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} chosen */
  drawBackdrop(pen, chosen) {
    pen.font = "11px system-ui, sans-serif";
    pen.textBaseline = "middle";
    if (this.few) {
      run.robots.forEach((robot, i) => this.drawRow(pen, robot, i, i === chosen));
    } else {
      this.drawShares(pen, (chosen === NOBODY ? 7 : 6) * this.row - 2);
      if (chosen !== NOBODY) this.drawRow(pen, run.robots[chosen], 6, true);
    }
    this.label(pen, "events", 5, false);
    for (const grave of [0, 1]) {
      pen.fillStyle = grave ? KINDS[STOPPED].colour : FAINT;
      for (let i = 0, last = -1; i < run.events.length; i += 4) {
        const at = Math.round(this.across(run.events[i]));
        if (run.events[i + 2] === grave && at !== last) pen.fillRect((last = at) - 1, 1, 2, 8);
      }
    }
    const step = roundStep(Math.max(100, 80 * run.end / this.span));
    [pen.fillStyle, pen.textAlign] = [FAINT, "center"];
    for (let time = 0; time <= run.end && this.across(time) < this.width - 20; time += step) {
      pen.fillText(seconds(time).replace(".0", ""), this.across(time), this.height - 5);
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {string} text @param {number} down @param {boolean} strong */
  label(pen, text, down, strong) {
    [pen.fillStyle, pen.textAlign] = [strong ? INK : FAINT, "right"];
    pen.fillText(shorten(text, 13), Timeline.LEFT - 6, down, Timeline.LEFT - 6);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Robot} robot @param {number} row @param {boolean} chosen */
  drawRow(pen, robot, row, chosen) {
    const top = Timeline.TOP + row * this.row;
    this.label(pen, robot.name, top + this.row / 2 - 1, chosen);
    // Troubles go on top, so that a short one is not lost in a long run.
    const grave = (/** @type {Activity} */ a) => Number(a.kind === WAITING || a.kind === STOPPED);
    for (const a of activities(robot).sort((p, q) => grave(p) - grave(q))) {
      const left = Math.round(this.across(a.from));
      pen.fillStyle = KINDS[a.kind].colour + (chosen || grave(a) ? "" : "60");
      pen.fillRect(left, top, Math.max(grave(a), Math.round(this.across(a.to)) - left), this.row - 2);
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} height */
  drawShares(pen, height) {
    this.label(pen, run.robots.length + " robots", Timeline.TOP + height / 2, false);
    for (let across = Timeline.LEFT; across < Timeline.LEFT + this.span; across += 2) {
      const counts = KINDS.map(() => 0);
      for (const robot of run.robots) counts[activityAt(robot, this.timeAt(across + 1)).kind]++;
      let bottom = Timeline.TOP + height;
      for (const kind of [STOPPED, WAITING, DRIVING, STANDING, ARRIVED, ABSENT]) {
        const part = height * counts[kind] / run.robots.length;
        pen.fillStyle = KINDS[kind].colour + (kind === WAITING || kind === STOPPED ? "" : "60");
        pen.fillRect(across, bottom -= part, 2, part);
      }
    }
  }
}
