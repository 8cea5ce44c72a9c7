"""Places and rooms, and sound as input."""
import json
import random
import subprocess

from growth import compare
from timing import Bench

SCENE_SECONDS = 55


def scene(bench: Bench, count: int) -> list[str]:
    """Each prop is dropped at a place of its own, and then rolls to another for three seconds."""
    listing = subprocess.run(bench.phism("presets", "--family", "prop", "--json"), check=True, stdout=subprocess.PIPE)
    props, dice = [preset["name"] for preset in json.loads(listing.stdout)], random.Random(1)
    lines = [f"duration {SCENE_SECONDS}", "room room size=12 decay=1.2"]
    for n in range(count):
        x, z, start = dice.uniform(-5, 5), dice.uniform(1, 8), dice.uniform(0, SCENE_SECONDS - 5)
        lines += [f"voice p{n} {props[n % len(props)]} x={x:.2f} z={z:.2f} gain=-12", f"{start:.3f} p{n} drop",
                  f"+1 p{n} roll over=3", f"+0 p{n} set x={x + dice.uniform(-1, 1):.2f} z={z + dice.uniform(0, 1):.2f} over=3"]
    return bench.render(bench.score(f"scene{count}", lines), "--jobs", "2")


def scenes(bench: Bench) -> None:
    seconds, = bench.race(scene(bench, 100), rounds=5)
    bench.report("100 props that drop and roll in a room: times real time", SCENE_SECONDS / seconds, 30, goal=100)
    compare(bench, "props in a room", lambda count: scene(bench, count), 30, 12, 2)


def write_noise(bench: Bench, seconds: int, channels: int) -> str:
    name = f"noise{seconds}-{channels}.wav"
    bench.run(["sox", "-R", "-r", "48000", "-c", str(channels), "-n", "-b", "24", name, "synth", "10",
               *["pinknoise"] * channels, "gain", "-20", "repeat", str(seconds // 10 - 1)])
    return name


def process(bench: Bench) -> None:
    def filtered(seconds: int) -> list[str]:
        return bench.phism("process", write_noise(bench, seconds, 2), "highpass=80", "lowpass=5000", "-o", "out/out.wav")

    def driven(seconds: int) -> list[str]:
        return bench.phism("process", write_noise(bench, seconds, 1), "--through", "prop-sheet", "-j1", "-o", "out/out.wav")

    ours = filtered(300)
    own, one, theirs = bench.race(ours, [*ours, "-j1"], ["sox", ours[2], "out/out.wav", "highpass", "80", "lowpass", "5000"])
    bench.report("process with two filters, 300 s: times as fast as sox", theirs / own, 1.5, goal=4,
                 note=f"ms: phism {1000 * own:.0f}, one thread {1000 * one:.0f}, sox {1000 * theirs:.0f}")
    seconds, = bench.race(driven(60), rounds=5)
    bench.report("process --through prop-sheet: times real time", 60 / seconds, 30, goal=100)
    compare(bench, "process with two filters", filtered, 30, 12, 1.2)
    compare(bench, "process through a sheet", driven, 10, 12, 1.2)
    hour = f"sox -V1 {ours[2]} -t wav - repeat 11 | time -f %M -o peak {ours[0]} process - --through claves --room hall -o -"
    bench.run(["sh", "-ec", f"{hour} > /dev/null"])
    bench.report("an hour through process, from a pipe: peak MiB", int((bench.folder / "peak").read_text()) / 1024, most=32)
