"""bench.py BUILD [GROUP...]: speed and memory, as ratios within one run."""
import sys
import tempfile
from pathlib import Path
from typing import Callable

from timing import Bench


def every_quarter(seconds: int, voice: str, gesture: str) -> str:
    return f"0 {voice} {gesture} repeat={4 * seconds} every=0.25"


def peers(bench: Bench) -> None:
    bars = range(48, 80)
    rows = [
        ("maraca, 600 s", 600, 3, [every_quarter(600, "maraca", "shake 0.8")], ["shaker:0"]),
        ("32 marimba bars, 60 s", 60, 10,
         [every_quarter(60, "marimba", f"strike note={note} 0.8") for note in bars],
         [f"bar:{note}" for note in bars]),
    ]
    for name, seconds, least, lines, voices in rows:
        score = bench.score("row", [f"duration {seconds}", *lines])
        ours, stk = bench.race(bench.render(score, "--gain", "-24"),
                               [str(bench.build / "stk-driver"), "out/out.wav", str(seconds), *voices])
        bench.report(f"{name}: times as fast as STK", stk / ours, least,
                     note=f"{1000 * ours:.0f} against {1000 * stk:.0f} ms")


def memory(bench: Bench) -> None:
    score = bench.score("hour", [every_quarter(3600, "maraca", "shake 0.8")])
    bench.report("an hour of one voice: peak MiB", bench.peak_mib(bench.render(score)), most=16)


GROUPS: dict[str, Callable[[Bench], None]] = {"peers": peers, "memory": memory}


def main(build: str, *names: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(build).resolve(), Path(folder))
        for name in names or GROUPS:
            GROUPS[name](bench)
    return 1 if bench.shortfalls else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
