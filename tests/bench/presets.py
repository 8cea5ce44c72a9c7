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


def names_in(listing: list[str]) -> set[str]:
    return {preset["name"] for preset in json.loads(subprocess.run(listing, check=True, stdout=subprocess.PIPE).stdout)}


def slowest(bench: Bench) -> None:
    released = names_in(bench.released("presets", "--json"))
    new = names_in(bench.phism("presets", "--json")) - released
    for kind, names, floors, goal in (("of 0.2.0", released, (40, 25), 100), ("since", new, (60, 25), 200)):
        speeds = {name: speeds_of(bench, name) for name in sorted(names)}
        for way, what in enumerate((f"the slowest preset {kind}: times real time", "  played four times a second")):
            ranks = sorted((speed[way], name) for name, speed in speeds.items())
            bench.report(what, ranks[0][0], floors[way], goal=goal,
                         note=", ".join(f"{name} {speed:.0f}" for speed, name in ranks[:5]))
