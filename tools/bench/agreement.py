"""Checks that a peer's program has our gradient, though its unconstrained coordinates are not ours.

A path through the constrained values is a path in each system's coordinates, and the slope of the log density
along it, gradient · velocity, must be the same in both. That holds wherever the two log Jacobians differ by a
constant: under any order of the parameters, and for both stick-breaking and softmax, whose log Jacobians are
the sum of log(x). Each parameter gets its own random path, so that a steep one hides no other's fault.
"""

import math
import random
from dataclasses import dataclass

from tools.bench.engine import CannotRun, Peer, Reference, Values, Vector

POINTS = 8  # so that the processor cannot learn one point's branches
TRIES = 100
POINTS_WITH_PATHS = 2
# Only the change of coordinates is differenced, never a density. The error is of the order of STEP⁴.
STEP = 1e-3
STENCIL = {-2: 1 / 12, -1: -8 / 12, 1: 8 / 12, 2: -1 / 12}


@dataclass(frozen=True)
class Slope:
    parameter: str
    point: int
    path: list[Values]  # at each place of STENCIL
    value: float
    scale: float


@dataclass(frozen=True)
class Probe:
    """What the reference says of a model."""

    points: list[Vector]
    values: list[Values]
    densities: list[float]
    slopes: list[Slope]


def probe(reference: Reference) -> Probe:
    generator = random.Random(1)
    parameters = reference.parameters()
    dimension = sum(len(parameter.coordinates) for parameter in parameters)
    points: list[Vector] = []
    densities, slopes = [], []
    for _ in range(TRIES):
        point = [generator.uniform(-1, 1) for _ in range(dimension)]
        density, gradient = reference.gradient(point)
        if not all(map(math.isfinite, [density, *gradient])):
            continue
        for parameter in parameters if len(points) < POINTS_WITH_PATHS else []:
            velocity = {
                i: generator.choice((-1, 1)) * generator.uniform(0.5, 1) for i in parameter.coordinates
            }
            path = [
                reference.constrain([u + place * STEP * velocity.get(i, 0) for i, u in enumerate(point)])
                for place in STENCIL
            ]
            terms = [gradient[i] * speed for i, speed in velocity.items()]
            slopes.append(Slope(parameter.name, len(points), path, math.fsum(terms), math.hypot(1, *terms)))
        points.append(point)
        densities.append(density)
        if len(points) == POINTS:
            return Probe(points, [reference.constrain(point) for point in points], densities, slopes)
    raise CannotRun(f"fewer than {POINTS} of {TRIES} random points have a finite gradient")


def velocity_along(peer: Peer, path: list[Values]) -> Vector:
    places = [peer.unconstrain(values) for values in path]
    # Subtracting the first place makes the velocity exactly 0 for a coordinate that stands still.
    return [
        sum(weight * (v - track[0]) for weight, v in zip(STENCIL.values(), track, strict=True)) / STEP
        for track in zip(*places, strict=True)
    ]


def check(peer: Peer, ours: Probe, tolerance: float) -> tuple[list[Vector], float]:
    """Our points in the peer's coordinates, and the largest relative difference. May raise CannotRun."""
    points = [peer.unconstrain(values) for values in ours.values]
    if len(points[0]) != len(ours.points[0]):
        raise CannotRun(f"its dimension is {len(points[0])}, and ours is {len(ours.points[0])}")
    densities, gradients = zip(*map(peer.gradient, points), strict=True)

    differences = []
    for slope in ours.slopes:
        theirs = math.fsum(
            g * v for g, v in zip(gradients[slope.point], velocity_along(peer, slope.path), strict=True)
        )
        differences.append((f"gradient for {slope.parameter}", abs(theirs - slope.value) / slope.scale))
    for our, their in zip(ours.densities, densities, strict=True):
        change = (their - densities[0]) - (our - ours.densities[0])
        differences.append(("log density", abs(change) / math.hypot(1, our, ours.densities[0])))

    for what, difference in differences:
        if not difference <= tolerance:
            raise CannotRun(
                f"its {what} differs from ours by {difference:.1e}, and {tolerance:.0e} is allowed"
            )
    return points, max(difference for _, difference in differences)
