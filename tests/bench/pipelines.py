"""Batches, long scores and live input."""
import random
import resource
import subprocess

from timing import Bench, every_quarter


def batches(bench: Bench) -> None:
    def batch(count: int) -> list[str]:
        return bench.phism("batch", "maraca", "-n", str(count), "-d", "out", "--bits", "float")

    bench.report("a batch: memory of 10,000 files over 1,000", bench.peak_mib(batch(10000)) / bench.peak_mib(batch(1000)), most=1.1)


def levels(bench: Bench) -> None:
    score = bench.score("shakes", ["duration 600", every_quarter(600, "maraca", "shake 0.8")])
    options = ["--bits", "float", "--normalize", "-30LUFS"]
    bench.run(bench.phism("render", score, *options, "-o", "level.wav"))
    ours, theirs = bench.race(bench.phism("render", score, *options, "-o", "out/out.wav"),
                              ["ffmpeg", "-nostats", "-v", "error", "-i", "level.wav", "-af", "ebur128", "-f", "null", "-"])
    bench.report("a render to -30 LUFS: cost over ffmpeg's ebur128", ours / theirs, most=0.8,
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
