"""bench.py BUILD [GROUP...]: speed and memory, as ratios within one run.

Each figure is judged with AVX2. Where the processor has AVX-512, its figure stands beside it.
"""
import sys
import tempfile
from pathlib import Path
from typing import Callable

from calculix import cup
from dense import dense, groove, modes
from growth import compare, growth
from peers import peers, scaling, short_sounds
from pipelines import batches, flac, levels, live, long_scores, packs, variations
from presets import slowest
from solids import solids
from space import process, scenes
from timing import Bench, Figure, every_quarter


def memory(bench: Bench) -> None:
    score = bench.score("hour", [every_quarter(3600, "maraca", "shake 0.8")])
    bench.report("an hour of one voice: peak MiB", bench.peak_mib(bench.render(score)), most=16)


def bars(bench: Bench) -> None:
    def keyboard(preset: str) -> list[str]:
        lines = [every_quarter(60, preset, f"strike note={note} 0.8") for note in range(48, 80)]
        return bench.render(bench.score(preset, ["duration 60", *lines]), "--gain", "-24")

    modal, bar = bench.race(keyboard("marimba"), keyboard("marimba-bar"))
    bench.report("32 ringing notes: cost of bar over modal", bar / modal, most=4)
    for preset in ("marimba", "marimba-bar"):
        one = ["duration 600", f"0 {preset} strike C4 decay=0.2"]
        every = ["duration 600", *(f"0 {preset} strike note={n} 0.01 decay=0.02" for n in range(60, 120))]
        few, many = bench.race(bench.render(bench.score("one", one)), bench.render(bench.score("every", every)))
        bench.report(f"{preset}: cost of 60 silent bars over 1", many / few, most=1.25)
        # The score has as many events and frames both times, so that only the voice's memory can differ.
        strikes = [bench.peak_mib(bench.render(bench.score("strikes", [
            "duration 201", f"0 {preset} strike C4 0.1", f"0 {preset} strike C4 {amount} repeat=9999 every=20ms"])))
            for amount in (0, 0.1)]
        bench.report(f"{preset}: memory of 10,000 strikes over 1", strikes[1] / strikes[0], most=1.1)


def rooms(bench: Bench) -> None:
    groove = (Path(__file__).parents[2] / "scores/groove.score").read_text().splitlines()
    plain = {"acoustic-hihat": "hihat-closed", "kit-tom": "tom decay=0.7"}  # the target is for the papers' models
    head = [" ".join(plain.get(word, word.partition("-")[2] if word.startswith(("kit-", "hand-", "acoustic-")) else word)
                     for word in line.split()) for line in groove if line.startswith(("tempo", "voice"))]
    events = [line.split(maxsplit=1) for line in groove if line[:1].isdigit()]
    lines = [f"{float(time[:-1]) + 32 * turn}b {rest}" for turn in range(4) for time, rest in events]
    seconds, = bench.race(bench.render(bench.score("groove", [*head, *lines]), "--duration", "60", "--gain", "-6"))
    bench.report("a minute of the groove, dry: times real time", 60 / seconds, 200)

    score = bench.score("shakes", ["duration 600", every_quarter(600, "maraca", "shake 0.5")])
    bench.run(bench.phism("render", score, "--bits", "float", "-o", "dry.wav"))
    bench.run(bench.phism("sound", "sekere", "decay=3", "--duration", "3", "--bits", "float", "-o", "room.wav"))
    wet = bench.render(score, "--room", "room.wav")
    ours, theirs = bench.race(wet, ["ffmpeg", "-v", "error", "-i", "dry.wav", "-i", "room.wav", "-lavfi", "afir",
                                    "-c:a", "pcm_f32le", "out/out.wav"], rounds=3)
    bench.report("a 3 s room on 600 s, with the synthesis: cost over afir", ours / theirs, most=2.5, goal=1.5,
                 note=f"{1000 * ours:.0f} against {1000 * theirs:.0f} ms")
    bench.report("a room: memory of 600 s over 60 s",
                 bench.peak_mib(wet) / bench.peak_mib([*wet, "--duration", "60"]), most=1.1)


def crowds(bench: Bench) -> None:
    def beans(count: int, seconds: int) -> list[str]:
        radius = 0.035 * (count / 40) ** (1 / 3)
        return bench.render(bench.score(f"beans{count}", [
            f"duration {seconds}", f"voice v maraca-particles objects={count} shell_radius={radius} gain=-12",
            every_quarter(seconds, "v", "shake")]))

    clappers = bench.render(bench.score("clappers", ["duration 30", "voice v applause objects=500 flow=1"]))
    few, hundred, thousand, clapping = bench.race(beans(40, 30), beans(100, 5), beans(1000, 5), clappers, rounds=3)
    bench.report("40 beans: times real time", 30 / few, 50)
    bench.report("cost of 1,000 beans over 100, at one density", thousand / hundred, most=15)
    bench.report("500 clappers: times real time", 30 / clapping, 100, goal=200)
    rain = bench.score("rain", ["duration 3600", "voice v rain flow=1"])
    bench.report("an hour of rain: peak MiB", bench.peak_mib(bench.render(rain, "--bits", "16")), most=32)


def fits(bench: Bench) -> None:
    for words in ("kit-crash", "timpani", "vibraphone C3", "tambourine decay=3", "rain", "whistle hold=2.9"):
        bench.run(bench.phism("sound", *words.split(), "--duration", "3", "-o", "take.wav"))
        fit = bench.phism("fit", "take.wav", "-o", "out/fit.json")
        seconds, = bench.race(fit, rounds=3)
        bench.report(f"fitting 3 s of {words.split()[0]}: share of its length", seconds / 3,
                     most={"kit-crash": 0.5, "whistle": 1}.get(words.split()[0], 5 / 3),
                     goal=0.2 if words == "kit-crash" else 0)
        bench.report(f"fitting 3 s of {words.split()[0]}: peak MiB", bench.peak_mib(fit), most=128)

    def crash(tenths: int) -> list[str]:
        bench.run(bench.phism("sound", "kit-crash", "--duration", str(tenths / 10), "-o", f"crash{tenths}.wav"))
        return bench.phism("fit", f"crash{tenths}.wav", "--model", "dense", "-o", "out/fit.json")

    compare(bench, "fitting a crash", crash, 6, 12, 10)


Group = Callable[[Bench], None]

GROUPS: dict[str, Group] = {
    group.__name__: group for group in (groove, modes, peers, short_sounds, scaling, growth, memory, bars, rooms, crowds,
                                        slowest, dense, solids, cup, scenes, process, batches, variations, packs,
                                        levels, flac, long_scores, live, fits)
}


def figures_of(group: Group, build: Path, cpu: str) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(build, cpu, Path(folder))
        group(bench)
    return bench.figures


def main(build: str, *names: str) -> int:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"no group is called {min(unknown)}; there are {', '.join(GROUPS)}")
    cpus = ["avx2", "avx512"] if "avx512f" in Path("/proc/cpuinfo").read_text().split() else ["avx2"]
    print(" " * 58 + "".join(f"{cpu:>9}" for cpu in cpus))
    is_met = True
    for name in names or GROUPS:
        for row in zip(*(figures_of(GROUPS[name], Path(build).resolve(), cpu) for cpu in cpus)):
            judged, values = row[0], "".join(f"{figure.value:9.2f}" for figure in row)
            print(f"{judged.what:58}{values}  {judged.target:24} {'' if judged.is_met else 'SHORT'} {judged.note}",
                  flush=True)
            is_met &= judged.is_met
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
