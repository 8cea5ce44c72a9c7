"""The dense presets, on one core that is held to AVX2."""
import json
import subprocess
import wave

from timing import Bench

CAPPED = ["env", "PHISM_CPU=avx2"]


def times_real_time(bench: Bench, preset: str) -> float:
    """Its gesture is played again each time it has died away, for about 10 s in all."""
    bench.run(bench.phism("sound", preset, "--bits", "16", "-o", "once.wav"))
    with wave.open(str(bench.folder / "once.wav")) as once:
        length = once.getnframes() / once.getframerate()
    repeats = max(1, round(10 / length))
    score = bench.score("again", [f"0 {preset} play repeat={repeats} every={length:.4f}"])
    seconds, = bench.race([*CAPPED, *bench.render(score, "--jobs", "1")], rounds=3)
    return repeats * length / seconds


def dense(bench: Bench) -> None:
    def ride(hits_a_second: int) -> list[str]:
        line = f"0 kit-ride strike 0.5..0.8 repeat={30 * hits_a_second} every={1 / hits_a_second}"
        return [*CAPPED, *bench.render(bench.score(f"ride{hits_a_second}", ["duration 30", line]), "--jobs", "1")]

    slow, fast = bench.race(ride(1), ride(8), rounds=5)
    bench.report("a ride: cost of 8 hits a second over 1", fast / slow, most=2)
    listing = subprocess.run(bench.phism("presets", "--json"), check=True, stdout=subprocess.PIPE).stdout
    for preset in json.loads(listing):
        if preset["model"] == "dense":
            bench.report(f"{preset['name']}: times real time", times_real_time(bench, preset["name"]), 40)
