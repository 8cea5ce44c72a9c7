"""A cup of new dimensions: phism's first sample, against the finite-element program CalculiX on its modes."""
import json
import math
import subprocess
from itertools import product

from timing import Bench

DIAMETER, LENGTH, WALL = 0.09, 0.11, 0.0025
MODULUS_GPA, POISSON, DENSITY = 70, 0.22, 2500
CUP = (f"solid shape=cup diameter={DIAMETER} length={LENGTH} thickness={WALL} youngs_modulus={MODULUS_GPA} "
       f"poisson={POISSON} density={DENSITY} jitter=0")
RIGID_MODES = 6
AGREEMENT = 0.02

# The nodes of a 20-node brick, in halves of its sides and in CalculiX's order.
FACE = ((0, 0), (2, 0), (2, 2), (0, 2))
EDGES = ((1, 0), (2, 1), (1, 2), (0, 1))
BRICK = [(*at, w) for ring, w in ((FACE, 0), (FACE, 2), (EDGES, 0), (EDGES, 2), (FACE, 1)) for at in ring]

Point = tuple[float, float, float]


def bricks_of_cup(count: int) -> list[list[Point]]:
    """One brick through the wall. The base is `count` by `count`, and the wall four times that round."""
    inner = DIAMETER / 2 - WALL

    def in_base(u: float, v: float, height: float) -> Point:
        """A square from -1 to 1, bent into a disc whose rim it divides evenly."""
        reach = max(abs(u), abs(v))
        angle = math.atan2(v, u) if reach == 0 else (
            math.pi / 4 * v / u + math.pi * (u < 0) if abs(u) == reach else math.pi / 2 - math.pi / 4 * u / v + math.pi * (v < 0))
        bend = reach * reach
        return (inner * ((1 - bend) * 0.8 * u + bend * reach * math.cos(angle)),
                inner * ((1 - bend) * 0.8 * v + bend * reach * math.sin(angle)), height)

    def in_wall(depth: float, turns: float, row: float) -> Point:
        height = WALL * row if row <= 1 else WALL + (LENGTH - WALL) * (row - 1) / count
        radius, angle = inner + WALL * depth, 2 * math.pi * turns + math.pi / 4
        return radius * math.cos(angle), radius * math.sin(angle), height

    base = [[in_base((2 * i + a) / count - 1, (2 * j + b) / count - 1, WALL * c / 2) for a, b, c in BRICK]
            for i, j in product(range(count), repeat=2)]
    return base + [[in_wall(a / 2, (i + b / 2) / (4 * count), row + c / 2) for a, b, c in BRICK]
                   for i, row in product(range(4 * count), range(count + 1))]


def write_deck(bench: Bench, count: int, modes: int) -> list[str]:
    numbers: dict[tuple[int, ...], int] = {}
    nodes, elements = [], []
    for brick in bricks_of_cup(count):
        own = []
        for point in brick:
            place = tuple(round(1e7 * metres + 0.123) for metres in point)
            if place not in numbers:
                numbers[place] = len(numbers) + 1
                nodes.append(f"{numbers[place]}, " + ", ".join(f"{metres:.9f}" for metres in point))
            own.append(str(numbers[place]))
        elements.append(f"{len(elements) + 1}, {', '.join(own[:15])},\n{', '.join(own[15:])}")
    (bench.folder / "cup.inp").write_text("\n".join([
        "*NODE", *nodes, "*ELEMENT, TYPE=C3D20R, ELSET=ALL", *elements, "*MATERIAL, NAME=GLASS", "*ELASTIC",
        f"{MODULUS_GPA}e9, {POISSON}", "*DENSITY", f"{DENSITY}.", "*SOLID SECTION, ELSET=ALL, MATERIAL=GLASS",
        "*STEP", "*FREQUENCY", str(modes + RIGID_MODES), "*END STEP\n"]))
    return ["env", "OMP_NUM_THREADS=1", "ccx", "cup"]


def solved_hz(bench: Bench) -> list[float]:
    table = (bench.folder / "cup.dat").read_text().split("P A R T I C I P A T I O N")[0]
    rows = [line.split() for line in table.splitlines()]
    return [float(row[3]) for row in rows if len(row) == 5 and row[0].isdigit()][RIGID_MODES:]


def cup(bench: Bench) -> None:
    """CalculiX finds the modes that phism solves under 20 kHz, on the coarsest mesh at which the two agree."""
    listing = subprocess.run(bench.phism("modes", *CUP.split(), "--json"), check=True, stdout=subprocess.PIPE).stdout
    ours = [mode["frequency"] for mode in json.loads(listing)["modes"] if "drawn" not in mode and mode["frequency"] < 20000]
    for count in range(4, 18, 2):
        peer = write_deck(bench, count, len(ours))
        bench.run(peer)
        error = max(abs(theirs / own - 1) for theirs, own in zip(solved_hz(bench), ours, strict=True))
        if error <= AGREEMENT:
            break
    bench.report("a cup's modes: greatest % from CalculiX's", 100 * error, most=100 * AGREEMENT,
                 note=f"{len(ours)} modes, {5 * count * count + 4 * count} bricks")
    first = bench.phism("sound", *CUP.split(), "--duration", "1ms", "--jobs", "1", "-o", "out/out.wav")
    own, theirs = bench.race(first, peer, rounds=3)
    bench.report("a cup's first sample: times as fast as CalculiX", theirs / own, 50, goal=500,
                 note=f"ms: phism {1000 * own:.1f}, CalculiX {1000 * theirs:.0f}")
