// The view of the floor. The map is drawn once for each zoom, and the robots in each frame.

class Floor {
  canvas = /** @type {HTMLCanvasElement} */ (element("floor"));
  backdrop = document.createElement("canvas");
  /** What the backdrop was drawn for. */
  drawnFor = "";
  image = new Image();
  /** The place in the middle, and pixels a metre. */
  x = 0; y = 0; scale = 1;
  width = 1; height = 1;
  /** Whether the view is still as fit left it. */
  fitted = true;
  bounds = Floor.bounds();

  /** @param {() => void} changed */
  constructor(changed) {
    this.image.onload = changed;
    if (run.floor.grid) this.image.src = "data:image/png;base64," + run.floor.grid.png;
  }

  static bounds() {
    const box = {left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity};
    /** @param {number} x @param {number} y @param {number} r */
    const cover = (x, y, r) => {
      [box.left, box.right] = [Math.min(box.left, x - r), Math.max(box.right, x + r)];
      [box.bottom, box.top] = [Math.min(box.bottom, y - r), Math.max(box.top, y + r)];
    };
    const {grid, walls, pillars} = run.floor;
    for (const col of grid ? [0, 2] : []) {
      for (const row of [1, 3]) {
        const {x, y, heading, pixel, known} = /** @type {Grid} */ (grid), u = known[col] * pixel, v = known[row] * pixel;
        cover(x + u * Math.cos(heading) - v * Math.sin(heading), y + u * Math.sin(heading) + v * Math.cos(heading), 0);
      }
    }
    for (let i = 0; i < walls.length; i += 2) cover(walls[i] / 1000, walls[i + 1] / 1000, 0);
    for (let i = 0; i < pillars.length; i += 3) cover(pillars[i] / 1000, pillars[i + 1] / 1000, pillars[i + 2] / 1000);
    for (const {track, radius, goals} of run.robots) {
      for (let i = 0; i < track.length; i += 4) cover(track[i + 1] / 1000, track[i + 2] / 1000, 2 * radius);
      for (let i = 0; i < goals.length; i += 3) cover(goals[i + 1] / 1000, goals[i + 2] / 1000, radius);
    }
    return box;
  }

  get wholeScale() {
    const {left, right, bottom, top} = this.bounds, margin = 56;
    return Math.max(1e-6, Math.min((this.width - margin) / (right - left), (this.height - margin) / (top - bottom)));
  }

  fit() {
    const {left, right, bottom, top} = this.bounds;
    [this.x, this.y, this.scale, this.fitted] = [(left + right) / 2, (bottom + top) / 2, this.wholeScale, true];
  }

  /** @param {number} across @param {number} down pixels */
  pan(across, down) {
    [this.x, this.y, this.fitted] = [this.x - across / this.scale, this.y + down / this.scale, false];
  }

  /** Zooms about a pixel. @param {number} factor */
  zoom(factor, across = this.width / 2, down = this.height / 2) {
    this.pan(this.width / 2 - across, this.height / 2 - down);
    this.scale = Math.min(Math.max(this.scale * factor, this.wholeScale / 4), Math.max(2000, this.wholeScale));
    this.pan(across - this.width / 2, down - this.height / 2);
  }

  /** @param {number} x @param {number} y @returns {[number, number]} */
  pixel(x, y) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  /** Moves the view to a robot that is out of it. @param {Robot} robot @param {number} time */
  reveal(robot, time) {
    const {x, y} = poseAt(robot, time), [across, down] = this.pixel(x, y);
    if (across < 0 || down < 0 || across > this.width || down > this.height) [this.x, this.y] = [x, y];
  }

  /** @param {number} across @param {number} down @param {number} time */
  robotAt(across, down, time) {
    let found = NOBODY, nearest = 10;
    run.robots.forEach((robot, i) => {
      const {x, y} = poseAt(robot, time), [u, v] = this.pixel(x, y);
      const gap = Math.hypot(u - across, v - down) - robot.radius * this.scale;
      if (gap < nearest && activityAt(robot, time).kind !== ABSENT) [found, nearest] = [i, gap];
    });
    return found;
  }

  /** @param {number} time @param {number} chosen */
  draw(time, chosen) {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    if (this.fitted) this.fit();
    const view = [this.x, this.y, this.scale, this.width, this.height, devicePixelRatio, this.image.complete].join();
    if (view !== this.drawnFor) this.drawMap(penFor(this.backdrop, this.width, this.height));
    this.drawnFor = view;
    const pen = penFor(this.canvas, this.width, this.height);
    pen.drawImage(this.backdrop, 0, 0, this.width, this.height);
    const now = run.robots.map((robot) => ({robot, pose: poseAt(robot, time), doing: activityAt(robot, time)}));
    const few = run.robots.length <= 30;
    now.forEach(({robot, doing}, i) => this.drawRoute(pen, robot, time, doing.kind, few || i === chosen, i === chosen));
    for (const obstacle of run.obstacles) this.drawObstacle(pen, obstacle, poseAt(obstacle, time));
    now.forEach(({robot, pose, doing}, i) => doing.kind !== ABSENT && this.drawRobot(pen, robot, pose, doing.kind, i === chosen));
    for (const {robot, pose, doing} of now) {
      if (doing.other !== NOBODY) this.drawArrow(pen, pose, robot.radius, now[doing.other].pose, now[doing.other].robot.radius);
    }
    now.forEach(({robot, pose, doing}, i) => {
      const named = few || robot.radius * this.scale >= 9 || i === chosen || i === now[chosen]?.doing.other;
      if (named && doing.kind !== ABSENT) this.drawName(pen, robot, pose);
    });
    for (let i = 0; i <= recordAt(run.contacts, 3, time); i += 3) {
      this.drawCross(pen, run.contacts[i + 1] / 1000, run.contacts[i + 2] / 1000, KINDS[STOPPED].colour, 3);
    }
  }

  /** @param {CanvasRenderingContext2D} pen */
  drawMap(pen) {
    const {grid, walls, pillars} = run.floor;
    pen.fillStyle = grid ? "#d9dce1" : "#fff";
    pen.fillRect(0, 0, this.width, this.height);
    if (grid && this.image.complete) {
      pen.save();
      pen.translate(...this.pixel(grid.x, grid.y));
      pen.rotate(-grid.heading);
      pen.scale(grid.pixel * this.scale, -grid.pixel * this.scale);
      pen.imageSmoothingEnabled = grid.pixel * this.scale < 2;
      pen.drawImage(this.image, 0, 0);
      pen.restore();
    }
    pen.fillStyle = pen.strokeStyle = "#454b54";
    pen.lineWidth = 3;
    pen.beginPath();
    for (let i = 0; i < walls.length; i += 4) {
      pen.moveTo(...this.pixel(walls[i] / 1000, walls[i + 1] / 1000));
      pen.lineTo(...this.pixel(walls[i + 2] / 1000, walls[i + 3] / 1000));
    }
    pen.stroke();
    for (let i = 0; i < pillars.length; i += 3) {
      this.circle(pen, pillars[i] / 1000, pillars[i + 1] / 1000, Math.max(1.5, pillars[i + 2] / 1000 * this.scale));
      pen.fill();
    }
    const metres = roundStep(50 / this.scale), length = metres * this.scale;
    pen.fillStyle = FAINT;
    pen.fillRect(this.width - 14 - length, this.height - 9, length, 2);
    pen.textAlign = "right";
    pen.fillText(+metres.toPrecision(1) + " m", this.width - 20 - length, this.height - 4);
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} x @param {number} y @param {number} radius in pixels */
  circle(pen, x, y, radius) {
    pen.beginPath();
    pen.arc(...this.pixel(x, y), radius, 0, 2 * Math.PI);
  }

  /** Draws the space that a robot holds and, if ahead is set, the rest of its route and its goal.
   * @param {CanvasRenderingContext2D} pen @param {Robot} robot @param {number} time @param {number} kind
   * @param {boolean} ahead @param {boolean} chosen */
  drawRoute(pen, robot, time, kind, ahead, chosen) {
    const goal = recordAt(robot.goals, 3, time), colour = chosen ? INK : "#9db8d2";
    if (ahead && goal >= 0 && kind !== ARRIVED) this.drawCross(pen, robot.goals[goal + 1] / 1000, robot.goals[goal + 2] / 1000, colour, 2);
    const i = recordAt(robot.holds, 4, time);
    if (i < 0 || kind === ABSENT) return;
    const way = robot.routes[robot.holds[i + 1]], released = robot.holds[i + 2], granted = robot.holds[i + 3];
    if (ahead) this.drawStretch(pen, way, released, way.last, colour, 1.5);
    this.drawStretch(pen, way, released, granted, KINDS[kind].colour + "38", Math.max(4, 2 * robot.radius * this.scale));
  }

  /** @param {CanvasRenderingContext2D} pen @param {Way} way @param {number} from @param {number} to stations
   * @param {string} colour @param {number} width */
  drawStretch(pen, {first, last, loop, points}, from, to, colour, width) {
    const end = points.length / 2 - 1, lead = end - 2 * loop;
    const start = 2 * (Math.max(from, first) - first), stop = Math.min(2 * (Math.min(to, last) - first), start + end);
    if (start >= stop) return;
    pen.beginPath();
    for (let k = start; k <= stop; k++) {
      const i = 2 * (k <= end ? k : lead + (k - lead) % (2 * loop));
      pen.lineTo(...this.pixel(points[i] / 1000, points[i + 1] / 1000));
    }
    [pen.strokeStyle, pen.lineWidth] = [colour, width];
    pen.stroke();
  }

  /** @param {CanvasRenderingContext2D} pen @param {Robot} robot @param {Pose} pose @param {number} kind @param {boolean} chosen */
  drawRobot(pen, robot, {x, y, heading}, kind, chosen) {
    const radius = Math.max(2.5, robot.radius * this.scale), [u, v] = this.pixel(x, y);
    this.circle(pen, x, y, radius);
    pen.fillStyle = KINDS[kind].colour;
    pen.fill();
    pen.lineWidth = 2;
    if (radius >= 5) {
      pen.beginPath();
      pen.moveTo(u, v);
      pen.lineTo(u + (radius - 1) * Math.cos(heading), v - (radius - 1) * Math.sin(heading));
      pen.strokeStyle = "#fff";
      pen.stroke();
    }
    if (chosen) {
      this.circle(pen, x, y, radius + 3);
      pen.strokeStyle = INK;
      pen.stroke();
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {Robot} obstacle @param {Pose} pose */
  drawObstacle(pen, {box, radius}, {x, y, heading}) {
    pen.fillStyle = "#8c7357";
    if (!box) {
      this.circle(pen, x, y, Math.max(2, radius * this.scale));
      pen.fill();
      return;
    }
    const [length, width] = box.map((side) => Math.max(3, side / 1000 * this.scale));
    pen.save();
    pen.translate(...this.pixel(x, y));
    pen.rotate(-heading);
    pen.fillRect(-length / 2, -width / 2, length, width);
    pen.restore();
  }

  /** @param {CanvasRenderingContext2D} pen @param {Pose} from @param {number} own @param {Pose} to @param {number} other radii */
  drawArrow(pen, from, own, to, other) {
    const tip = (Math.hypot(to.x - from.x, to.y - from.y) - other) * this.scale - 2, head = Math.min(8, Math.max(4, own * this.scale));
    pen.save();
    pen.translate(...this.pixel(from.x, from.y));
    pen.rotate(-Math.atan2(to.y - from.y, to.x - from.x));
    pen.beginPath();
    pen.moveTo(Math.min(own * this.scale, tip - head), 0);
    pen.lineTo(tip, 0);
    pen.moveTo(tip - head, -head / 2);
    pen.lineTo(tip, 0);
    pen.lineTo(tip - head, head / 2);
    [pen.strokeStyle, pen.lineWidth] = ["#d9660b", head < 6 ? 1 : 2];
    pen.stroke();
    pen.restore();
  }

  /** @param {CanvasRenderingContext2D} pen @param {Robot} robot @param {Pose} pose */
  drawName(pen, robot, {x, y}) {
    const [u, v] = this.pixel(x, y), above = v - Math.max(2.5, robot.radius * this.scale) - 7;
    if (u < -100 || u > this.width + 100 || v < 0 || above > this.height + 20) return;
    [pen.textAlign, pen.strokeStyle, pen.lineWidth, pen.fillStyle] = ["center", "#ffffffc0", 3, INK];
    pen.strokeText(shorten(robot.name, 24), u, above);
    pen.fillText(shorten(robot.name, 24), u, above);
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} x @param {number} y @param {string} colour @param {number} width */
  drawCross(pen, x, y, colour, width) {
    const [u, v] = this.pixel(x, y), arm = 2 * width;
    pen.beginPath();
    for (const side of [-arm, arm]) {
      pen.moveTo(u - arm, v - side);
      pen.lineTo(u + arm, v + side);
    }
    [pen.strokeStyle, pen.lineWidth] = [colour, width];
    pen.stroke();
  }
}
