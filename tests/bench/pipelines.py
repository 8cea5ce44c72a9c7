"""Batches, packs, long scores and live input."""
import json
import random
import resource
import subprocess
from pathlib import Path
from shutil import copy, rmtree

from growth import compare
from timing import Bench, every_quarter


def batches(bench: Bench) -> None:
    def batch(count: int) -> list[str]:
        return bench.phism("batch", "maraca", "-n", str(count), "-d", "out", "--bits", "float")

    bench.report("a batch: memory of 10,000 files over 1,000", bench.peak_mib(batch(10000)) / bench.peak_mib(batch(1000)), most=1.1)


def variations(bench: Bench) -> None:
    batch = bench.phism("batch", "prop-crate", "-n", "1000", "-d", "out", "--jobs", "2")
    bench.run([*batch, "--manifest", "crates.json"])
    sound = sum(file["seconds"] for file in json.loads((bench.folder / "crates.json").read_text())["files"])
    seconds, = bench.race(batch, rounds=3)
    bench.report("1,000 variations of prop-crate, two cores: times real time", sound / seconds, 500, goal=2000,
                 note=f"{sound:.0f} s of sound")
    compare(bench, "variations of prop-crate",
            lambda count: bench.phism("batch", "prop-crate", "-n", str(count), "-d", "out", "--jobs", "2"), 100, 12, 1.5)


def packs(bench: Bench) -> None:
    def second_over_first(pack: str) -> tuple[float, str]:
        rmtree(bench.folder / "sounds", ignore_errors=True)
        first = bench.run(bench.phism("build", pack))
        second, = bench.race(bench.phism("build", pack))
        return 100 * second / first, f"{1000 * second:.0f} of {1000 * first:.0f} ms"

    def small(count: int) -> str:
        (bench.folder / f"{count}.pack").write_text(f"directory = sounds/{count}\nduration = 0.1\n" + "".join(
            f"[{preset}]\ninput = {preset}\nvariations = {count // 4}\n"
            for preset in ("claves", "maraca", "woodblock", "snare")))
        return f"{count}.pack"

    def again(count: int) -> list[str]:
        build = bench.phism("build", small(count))
        bench.run(build)
        return build

    share, note = second_over_first(small(10000))
    bench.report("a second build of 10,000 small files: % of the first", share, most=10, goal=2, note=note)
    compare(bench, "a second build", again, 1000, 12, 10)
    share, note = second_over_first(str(copy(Path(__file__).parents[2] / "scores/game.pack", bench.folder)))
    bench.report("a second build of the game's pack: % of the first", share, most=10, note=note)


def levels(bench: Bench) -> None:
    score = bench.score("shakes", ["duration 600", every_quarter(600, "maraca", "shake 0.8")])
    options = ["--bits", "float", "--normalize", "-30LUFS"]
    bench.run(bench.phism("render", score, *options, "-o", "level.wav"))
    ours, theirs = bench.race(bench.phism("render", score, *options, "-o", "out/out.wav"),
                              ["ffmpeg", "-nostats", "-v", "error", "-i", "level.wav", "-af", "ebur128", "-f", "null", "-"])
    bench.report("a render to -30 LUFS: cost over ffmpeg's ebur128", ours / theirs, most=0.8, goal=0.4,
                 note=f"ms: phism {1000 * ours:.0f}, ffmpeg {1000 * theirs:.0f}")


def flac(bench: Bench) -> None:
    score = bench.score("shakes", ["duration 200", every_quarter(200, "maraca", "shake 0.8")])
    bench.run(bench.phism("render", score, "--bits", "24", "-o", "plain.wav"))
    ours, theirs = bench.race(bench.phism("render", score, "--bits", "24", "-o", "out/out.flac"),
                              ["flac", "-s", "-o", "out/out.flac", "plain.wav"])
    bench.report("a render to FLAC: cost over the flac program", ours / theirs, most=1.25,
                 note=f"ms: phism {1000 * ours:.0f}, flac {1000 * theirs:.0f}")


def long_scores(bench: Bench) -> None:
    def strikes(count: int) -> list[str]:
        dice = random.Random(1)
        lines = [f"{n / 1000} v strike note={dice.randrange(60, 84)} {dice.uniform(0.01, 0.1):.3f}" for n in range(count)]
        return bench.render(bench.score(f"strikes{count}", ["voice v marimba decay=0.1", *lines]))

    few, many = strikes(100_000), strikes(1_000_000)
    short, long = bench.race(few, many, rounds=3)
    bench.report("time of a million events over 100,000", long / short, most=12, note=f"{long:.1f} s")
    bench.report("a million events: peak MiB", bench.peak_mib(many), most=300)


def live(bench: Bench) -> None:
    presets = "maraca sekere cabasa guiro tambourine sleighbells water-drops bamboo-chimes".split()
    lines = [f"voice v{n} {presets[n % 8]} gain=-24 pan=-1..1\nv{n} shake repeat=20 every=0.25\n" for n in range(64)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(bench.phism("live", "--duration", "5"), input="".join(lines), text=True, env=bench.environment,
                   stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    bench.report("live, 64 voices: mean share of a block's time", used / 5, most=0.1)
