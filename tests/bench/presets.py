"""The slowest of all the presets, on one thread."""
import json
import subprocess
import wave

from timing import Bench, every_quarter

SECONDS = 10


def speeds_of(bench: Bench, preset: str) -> tuple[float, float]:
    """Times real time, with its gesture played again as it dies away, and four times a second."""
    bench.run(bench.phism("sound", preset, "--bits", "16", "-o", "once.wav"))
    with wave.open(str(bench.folder / "once.wav")) as once:
        length = once.getnframes() / once.getframerate()
    repeats = max(1, round(SECONDS / length))
    again = bench.score("again", [f"0 {preset} play repeat={repeats} every={length:.4f}"])
    fast = bench.score("fast", [f"duration {SECONDS}", every_quarter(SECONDS, preset, "play")])
    times = bench.race(*(bench.render(score, "--jobs", "1") for score in (again, fast)), rounds=3)
    return repeats * length / times[0], SECONDS / times[1]


def slowest(bench: Bench) -> None:
    listing = subprocess.run(bench.phism("presets", "--json"), check=True, stdout=subprocess.PIPE).stdout
    speeds = {preset["name"]: speeds_of(bench, preset["name"]) for preset in json.loads(listing)}
    for way, what in enumerate(("the slowest preset: times real time", "  played four times a second")):
        ranks = sorted((speed[way], name) for name, speed in speeds.items())
        bench.report(what, ranks[0][0], 40, note=", ".join(f"{name} {speed:.0f}" for speed, name in ranks[:9]))
