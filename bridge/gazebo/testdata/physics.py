"""An exported world in PyBullet, with the Gazebo plug-ins and the lidar that its files ask for.

PyBullet reads the bodies, joints and masses from the SDF. It ignores plug-ins, sensors, friction, inertia and
<static>, so those are read here. Nothing is taken from anywhere but the files.
"""

import math
import random
import tempfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pybullet

GROUND = "ground-plane"


class Pose(NamedTuple):
    x: float
    y: float
    heading: float


def child(parent: Element, path: str) -> Element:
    found = parent.find(path)
    if found is None:
        raise LookupError(f"<{parent.tag} name={parent.get('name')!r}> has no {path}")
    return found


def word(parent: Element, path: str) -> str:
    return (child(parent, path).text or "").strip()


def number(parent: Element, path: str) -> float:
    return float(word(parent, path))


def is_static(model: Element) -> bool:
    return model.findtext("static") == "true"


def joints(body: int) -> dict[str, int]:
    return {pybullet.getJointInfo(body, i)[1].decode(): i for i in range(pybullet.getNumJoints(body))}


def load(model: Element) -> int:
    """Loads one model of a world, so that its body is known by its name."""
    with tempfile.NamedTemporaryFile("wb", suffix=".sdf") as file:
        sdf = Element("sdf", version="1.6")
        sdf.append(model)
        ElementTree.ElementTree(sdf).write(file)
        file.flush()
        (body,) = pybullet.loadSDF(file.name)
    pybullet.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
    indices = joints(body)
    links = {word(joint, "child"): indices[joint.attrib["name"]] for joint in model.findall("joint")}
    for link in model.findall("link"):
        index = links.get(link.attrib["name"], -1)
        mu = min((float(e.text or "") for e in link.findall("collision/surface/friction/ode/mu")), default=1.0)
        pybullet.changeDynamics(body, index, lateralFriction=mu)
        if is_static(model):
            pybullet.changeDynamics(body, index, mass=0)
        else:
            moments = [number(link, f"inertial/inertia/{axis}") for axis in ("ixx", "iyy", "izz")]
            pybullet.changeDynamics(body, index, mass=number(link, "inertial/mass"), localInertiaDiagonal=moments)
    return int(body)


class Robot:
    """A model with Gazebo's DiffDrive. Like that, it obeys its last command for ever."""

    def __init__(self, model: Element, body: int) -> None:
        self.name, self.body = model.attrib["name"], body
        self.drive = child(model, "plugin[@name='gz::sim::systems::DiffDrive']")
        self.truth = child(model, "plugin[@name='gz::sim::systems::OdometryPublisher']")
        self.sensor = model.find("link/sensor[@type='gpu_lidar']")
        self.wheels = [joints(body)[word(self.drive, side)] for side in ("left_joint", "right_joint")]
        self.radius, self.separation = number(self.drive, "wheel_radius"), number(self.drive, "wheel_separation")
        self.limits = [
            [number(self.drive, f"{end}_{axis}_{quantity}") for quantity in ("velocity", "acceleration") for end in ("min", "max")]
            for axis in ("linear", "angular")
        ]
        # PyBullet gives the pose of the centre of mass.
        self.to_origin = pybullet.invertTransform(*pybullet.getDynamicsInfo(body, -1)[3:5])
        self.command, self.ramped = [0.0, 0.0], [0.0, 0.0]
        self.angles, self.odometry, self.twist = [0.0, 0.0], Pose(0, 0, 0), (0.0, 0.0)
        self.noise = random.Random(self.name)

    def steer(self, step: float) -> None:
        for i, (lowest, highest, braking, speeding) in enumerate(self.limits):
            change = min(max(self.command[i], lowest), highest) - self.ramped[i]
            self.ramped[i] += min(max(change, braking * step), speeding * step)
        speed, sweep = self.ramped[0], self.ramped[1] * self.separation / 2
        rates = [(speed - sweep) / self.radius, (speed + sweep) / self.radius]
        pybullet.setJointMotorControlArray(self.body, self.wheels, pybullet.VELOCITY_CONTROL, targetVelocities=rates, forces=[1e4, 1e4])

    def count(self, step: float) -> None:
        """Adds the wheels' turning to the odometry, whether or not they slipped."""
        angles = [state[0] for state in pybullet.getJointStates(self.body, self.wheels)]
        left, right = ((now - before) * self.radius for now, before in zip(angles, self.angles, strict=True))
        way, turn = (left + right) / 2, (right - left) / self.separation
        x, y, heading = self.odometry
        self.odometry = Pose(x + way * math.cos(heading + turn / 2), y + way * math.sin(heading + turn / 2), heading + turn)
        self.angles, self.twist = angles, (way / step, turn / step)

    def pose(self) -> Pose:
        position, orientation = pybullet.multiplyTransforms(*pybullet.getBasePositionAndOrientation(self.body), *self.to_origin)
        return Pose(position[0], position[1], pybullet.getEulerFromQuaternion(orientation)[2])

    def scan(self, sensor: Element) -> list[float]:
        """Casts the lidar's rays, from the body as it is tilted."""
        first, last = (number(sensor, f"lidar/scan/horizontal/{end}_angle") for end in ("min", "max"))
        beams, reach = int(word(sensor, "lidar/scan/horizontal/samples")), number(sensor, "lidar/range/max")
        spread = float(sensor.findtext("lidar/noise/stddev", "0"))
        x, y, z = (float(v) + offset for v, offset in zip(word(sensor, "pose").split(), self.to_origin[0], strict=False))
        angles = (first + (last - first) * i / (beams - 1) for i in range(beams))
        ends = [(x + reach * math.cos(angle), y + reach * math.sin(angle), z) for angle in angles]
        hits = pybullet.rayTestBatch([(x, y, z)] * beams, ends, parentObjectUniqueId=self.body)
        return [math.inf if hit[0] < 0 else hit[2] * reach + self.noise.gauss(0, spread) for hit in hits]


class World:
    """All models of a world file, and the judge of their contacts."""

    def __init__(self, file: Path) -> None:
        world = child(ElementTree.parse(file).getroot(), "world")
        self.step = number(world, "physics/max_step_size")
        pybullet.connect(pybullet.DIRECT)
        pybullet.setGravity(0, 0, -9.8)
        pybullet.setTimeStep(self.step)
        self.names: dict[int, str] = {}
        self.robots: list[Robot] = []
        self.touches: set[tuple[str, ...]] = set()
        for model in world.findall("model"):
            body = load(model)
            self.names[body] = model.attrib["name"]
            if not is_static(model):
                self.robots.append(Robot(model, body))

    def advance(self) -> None:
        for robot in self.robots:
            robot.steer(self.step)
        pybullet.stepSimulation()
        for robot in self.robots:
            robot.count(self.step)
        for contact in pybullet.getContactPoints():
            pair, gap, force = (self.names[contact[1]], self.names[contact[2]]), contact[8], contact[9]
            if GROUND not in pair and (gap <= 0 or force > 0):
                self.touches.add(tuple(sorted(pair)))
