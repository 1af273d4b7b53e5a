// The clock and the controls. The address keeps the time and the robot, so a link shows one moment.

class Player {
  time = 0;
  chosen = NOBODY;
  playing = false;
  /** When the last frame was shown while playing, if one was. @type {number | undefined} */
  lastFrame;
  requested = false;
  floor = new Floor(() => this.refresh());
  timeline = new Timeline();
  panel = new Panel((time, robot) => {
    this.play(false);
    this.seek(time);
    if (robot !== NOBODY) this.choose(robot);
  });
  scrub = /** @type {HTMLInputElement} */ (element("scrub"));
  speed = /** @type {HTMLSelectElement} */ (element("speed"));

  constructor() {
    document.title = run.title + " · Switchyard";
    element("title").textContent = run.title;
    element("summary").textContent = run.summary + (run.cut ? ` The replay is full, and ends at ${seconds(run.end)}.` : "");
    for (const {name, colour} of KINDS.slice(0, ABSENT)) {
      const entry = document.createElement("span"), dot = document.createElement("i");
      dot.style.background = colour;
      entry.append(dot, name);
      element("legend").append(entry);
    }
    element("legend").append("Shaded: space held. Arrow: waits for.");
    for (const speed of [0.25, 1, 2, 5, 20, 100]) this.speed.add(new Option(speed + "×", String(speed), false, speed === 1));
    this.scrub.max = String(run.end);
    this.listen();
    this.listenToFloor();
    this.recall();
    this.draw();
  }

  /** @param {number} time */
  seek(time) {
    this.time = Math.min(Math.max(time, 0), run.end);
    this.refresh();
  }

  /** @param {number} robot */
  choose(robot) {
    this.chosen = robot;
    if (robot !== NOBODY) this.floor.reveal(run.robots[robot], this.time);
    this.refresh();
  }

  /** @param {boolean} on */
  play(on) {
    if (on && this.time >= run.end) this.time = 0;
    [this.playing, this.lastFrame] = [on, undefined];
    element("play").textContent = on ? "Pause" : "Play";
    this.refresh();
  }

  /** Draws once before the next frame. While nothing changes, the page does no work. */
  refresh() {
    if (this.requested) return;
    this.requested = true;
    requestAnimationFrame((now) => {
      this.requested = false;
      if (this.playing) {
        // A tab that was hidden goes on from where it was.
        this.seek(this.time + Math.min(now - (this.lastFrame ?? now), 250) * Number(this.speed.value));
        this.lastFrame = now;
        if (this.time >= run.end) this.play(false);
      }
      this.draw();
    });
  }

  draw() {
    this.floor.draw(this.time, this.chosen);
    this.timeline.draw(this.time, this.chosen);
    this.panel.draw(this.time, this.chosen);
    this.scrub.value = String(this.time);
    element("clock").textContent = `${seconds(this.time).padStart(seconds(run.end).length, "\u2007")} of ${seconds(run.end)}`;
  }

  remember() {
    const state = new URLSearchParams({t: (this.time / 1000).toFixed(2)});
    if (this.chosen !== NOBODY) state.set("robot", run.robots[this.chosen].name);
    if (!this.playing) history.replaceState(null, "", "#" + state);
  }

  recall() {
    const state = new URLSearchParams(location.hash.slice(1));
    this.seek(Math.round(1000 * Number(state.get("t"))) || 0);
    this.choose(run.robots.findIndex((robot) => robot.name === state.get("robot")));
  }

  listen() {
    element("play").onclick = () => this.play(!this.playing);
    element("closer").onclick = () => this.zoom(1.5);
    element("farther").onclick = () => this.zoom(1 / 1.5);
    element("fit").onclick = () => this.fit();
    this.scrub.oninput = () => this.seek(Number(this.scrub.value));
    this.panel.picker.onchange = () => this.choose(Number(this.panel.picker.value));
    this.panel.log.onscroll = window.onresize = () => this.refresh();
    window.onhashchange = () => this.recall();
    for (const type of ["click", "change", "keyup"]) addEventListener(type, () => this.remember());
    addEventListener("keydown", (event) => this.press(event));

    const {canvas} = this.timeline;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      if (event.offsetX >= Timeline.LEFT) this.seek(this.timeline.timeAt(event.offsetX));
      if (this.timeline.robotAt(event.offsetY) !== NOBODY) this.choose(this.timeline.robotAt(event.offsetY));
    };
    canvas.onpointermove = (event) => {
      if (canvas.hasPointerCapture(event.pointerId)) this.seek(this.timeline.timeAt(event.offsetX));
    };
  }

  listenToFloor() {
    const {floor} = this, {canvas} = floor;
    /** Where each finger, or the mouse, was last. @type {Map<number, [number, number]>} */
    const pressed = new Map();
    let moved = 0;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      moved = pressed.size ? Infinity : 0;
      pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = ({pointerId, offsetX: x, offsetY: y}) => {
      const last = pressed.get(pointerId), other = [...pressed].find(([id]) => id !== pointerId)?.[1];
      if (!last) {
        canvas.style.cursor = floor.robotAt(x, y, this.time) === NOBODY ? "" : "pointer";
        return;
      }
      if (other) floor.zoom(Math.hypot(x - other[0], y - other[1]) / Math.max(1, Math.hypot(last[0] - other[0], last[1] - other[1])), ...other);
      else floor.pan(x - last[0], y - last[1]);
      moved += Math.hypot(x - last[0], y - last[1]);
      pressed.set(pointerId, [x, y]);
      this.refresh();
    };
    canvas.onpointerup = (event) => {
      if (pressed.delete(event.pointerId) && moved < 5) this.choose(floor.robotAt(event.offsetX, event.offsetY, this.time));
    };
    canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      floor.zoom(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
      this.refresh();
    }, {passive: false});
  }

  /** @param {number} factor */
  zoom(factor) {
    const {x, y} = this.chosen === NOBODY ? this.floor : poseAt(run.robots[this.chosen], this.time);
    this.floor.zoom(factor, ...this.floor.pixel(x, y));
    this.refresh();
  }

  fit() {
    this.floor.fit();
    this.refresh();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const step = event.shiftKey ? 10_000 : 1000;
    /** @type {Record<string, () => void>} */
    const keys = {
      " ": () => this.play(!this.playing), "Escape": () => this.choose(NOBODY),
      "ArrowLeft": () => this.seek(this.time - step), "ArrowRight": () => this.seek(this.time + step),
      "Home": () => this.seek(0), "End": () => this.seek(run.end),
      "+": () => this.zoom(1.5), "=": () => this.zoom(1.5), "-": () => this.zoom(1 / 1.5), "0": () => this.fit(),
    };
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLSelectElement) return;
    event.preventDefault();
    keys[event.key]();
  }
}

const player = new Player();
