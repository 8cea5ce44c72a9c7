"""Solids: the time to the first sample, which is mostly that of solving for the modes, and speed."""
import json
import math
import subprocess

from timing import Bench

HARD_SHAPES = (
    "box length=2 width=2 depth=0.05 thickness=2mm",
    "box length=20 width=15 depth=10 thickness=1mm",
    "bar length=20 width=20 thickness=1mm",
    "bowl diameter=20 thickness=1mm",
    "tube diameter=20 length=1mm thickness=1mm",
    "rod diameter=1 length=1",
    "ball diameter=1",
)
MOTIONS = ("drop", "roll over=10", "slide over=10", "break", "bow over=10")
SECONDS = 10


def first_sample(bench: Bench, words: str) -> list[str]:
    return bench.phism("sound", *words.split(), "--duration", "1ms", "--jobs", "1", "-o", "out/out.wav")


def write_profile(bench: Bench, name: str, ripple: float) -> str:
    """A vase with as many points as a profile may have. A ripple makes each of them a corner."""
    points = [[0.1 + 0.04 * math.sin(n / 40) + ripple * (n % 2), n * 0.002, 0.001] for n in range(256)]
    (bench.folder / name).write_text(json.dumps({"model": "solid", "shape": "profile", "profile": points}))
    return name


def report_worst(bench: Bench, what: str, figures: dict[str, float], least: float = 0, most: float = 0) -> None:
    worst = sorted(figures, key=figures.__getitem__, reverse=most > 0)[:3]
    bench.report(what, figures[worst[0]], least, most, ", ".join(f"{name} {figures[name]:.0f}" for name in worst))


def solids(bench: Bench) -> None:
    listing = subprocess.run(bench.phism("presets", "--json"), check=True, stdout=subprocess.PIPE).stdout
    props = [preset["name"] for preset in json.loads(listing) if preset["name"].startswith("prop-")]
    times = bench.race(*(first_sample(bench, prop) for prop in props), rounds=3)
    report_worst(bench, "a prop's first sample: ms", {p: 1000 * t for p, t in zip(props, times)}, most=50)

    hard = [f"solid shape={shape}" for shape in HARD_SHAPES]
    hard += [write_profile(bench, "smooth.json", 0), write_profile(bench, "ribbed.json", 0.002)]
    times = bench.race(*(first_sample(bench, words) for words in hard), rounds=3)
    report_worst(bench, "any solid's first sample: ms", {w: 1000 * t for w, t in zip(hard, times)}, most=250)
    report_worst(bench, "  peak MiB", {w: bench.peak_mib(first_sample(bench, w)) for w in hard}, most=64)

    events = [f"{prop} {motion}" for prop in props for motion in MOTIONS]
    renders = [bench.render(bench.score(f"motion{n}", [f"duration {SECONDS}", f"0 {event}"]), "--jobs", "1")
               for n, event in enumerate(events)]
    speeds = {event: SECONDS / time for event, time in zip(events, bench.race(*renders, rounds=3))}
    report_worst(bench, "a prop's slowest motion, with its solving: times real time", speeds, least=40)

    def batch(preset: str, count: int) -> list[str]:
        return bench.phism("batch", preset, "--variations", str(count), "--duration", "1ms", "--jobs", "1", "-d", "out")

    one, hundred = bench.race(batch("prop-crate", 1), batch("prop-crate", 100))
    bench.report("100 takes of prop-crate, 1 ms each: cost over one", hundred / one, most=5)
