"""The dense model: against a sampler, against a bank of filters, and in a batch."""
import json
import math
import random
import subprocess

import mido

from growth import compare
from peers import csound_command
from timing import Bench

SOUND_FONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"
KICK, SNARE, CLOSED_HAT, OPEN_HAT, CRASH, RIDE = 36, 38, 42, 46, 49, 51
FILL = (SNARE, 48, 45, 43)
BANDS = 32


def hits_of_bar(bar: int) -> list[tuple[float, int, int]]:
    """Beats, notes and velocities. Every eight bars a crash, and a change between hi-hat and ride."""
    has_fill, has_ride = bar % 4 == 3, bar // 8 % 2 == 1
    hits = [(0, KICK, 105), (1.5, KICK, 105), (2, KICK, 105), (1, SNARE, 110), (2.75, SNARE, 35)]
    hits += [(n / 2, RIDE if has_ride else OPEN_HAT if n == 7 else CLOSED_HAT, 65 if n % 2 else 90)
             for n in range(6 if has_fill else 8)]
    hits += [(3 + n / 4, note, 100) for n, note in enumerate(FILL)] if has_fill else [(3, SNARE, 110)]
    return hits + [(0, CRASH, 110)] * (bar % 8 == 0)


def write_groove(path: str, bars: int = 90) -> None:
    """At 120 beats a minute, a little uneven in time and strength."""
    dice, midi = random.Random(1), mido.MidiFile(ticks_per_beat=480)
    events = []
    for bar in range(bars):
        for beat, note, velocity in hits_of_bar(bar):
            tick = round(480 * (4 * bar + beat)) + dice.randint(0, 8)
            events += [(tick, note, velocity + dice.randint(-10, 10)), (tick + 60, note, 0)]
    track, now = midi.add_track(), 0
    for tick, note, velocity in sorted(events):
        track.append(mido.Message("note_on", channel=9, note=note, velocity=velocity, time=tick - now))
        now = tick
    midi.save(path)


def groove(bench: Bench) -> None:
    write_groove(str(bench.folder / "groove.mid"))
    ours = bench.render("groove.mid", "--kit", "studio")
    sampler = ["fluidsynth", "-ni", "-q", "-R", "0", "-C", "0", "-r", "48000", "-O", "float", "-F", "out/out.wav",
               SOUND_FONT, "groove.mid"]
    stereo = bench.render("groove.mid", "--kit", "acoustic", "--jobs", "1")
    default, one, acoustic, theirs = bench.race(ours, [*ours, "--jobs", "1"], stereo, sampler)
    bench.report("a MIDI groove, 180 s: times as fast as FluidSynth", theirs / default, 0.5, goal=2,
                 note=f"ms: phism {1000 * default:.0f}, one thread {1000 * one:.0f}, FluidSynth {1000 * theirs:.0f}")
    bench.report("  on one thread", theirs / one)
    bench.report("  with --kit acoustic, in stereo on one thread", theirs / acoustic, 1.2, goal=3,
                 note=f"{1000 * acoustic:.0f} ms")

    def song(bars: int) -> list[str]:
        write_groove(str(bench.folder / f"{bars}.mid"), bars)
        return bench.render(f"{bars}.mid", "--kit", "acoustic", "--jobs", "1")

    compare(bench, "a groove on the acoustic kit", song, 32, 12, 2)


def modes(bench: Bench) -> None:
    """Both are struck once a second and fall 60 dB in four, so that every mode rings throughout.

    Csound's `mode` is stable only under the rate over pi.
    """
    seconds, decay, dice = 30, 4, random.Random(1)
    frequencies = sorted(round(dice.uniform(100, 15000), 2) for _ in range(1000))
    (bench.folder / "bank.json").write_text(json.dumps({"model": "dense", "notes": [{
        "pitch": 1000, "settle": 0, "tone": [1] * BANDS, "mode_frequencies": frequencies,
        "mode_levels": [0] * len(frequencies),
        "strengths": [{"decay": decay, "times": [0, decay], "envelopes": [-40] * BANDS + [-100] * BANDS}]}]}))
    ours = bench.render(bench.score("bank", [f"duration {seconds}", f"0 bank.json strike repeat={seconds} every=1"]))
    filters = [f"asum += mode(ahit, {hz}, {math.pi * hz * decay / math.log(1000):.1f})" for hz in frequencies]
    peer = csound_command(bench, ["instr 1", "ahit mpulse 0.001, 1", "asum = 0", *filters, "out asum", "endin"],
                          [f"i 1 0 {seconds}"])
    default, theirs = bench.race(ours, peer, rounds=5)
    bench.report("1,000 modes, 30 s: times as fast as Csound", theirs / default, 30, goal=60,
                 note=f"ms: phism {1000 * default:.0f}, Csound {1000 * theirs:.0f}")


def dense(bench: Bench) -> None:
    seconds, = bench.race(bench.phism("batch", "step-gravel", "-n", "1000", "-d", "out", "--jobs", "2"), rounds=5)
    sound = float(subprocess.run(["soxi", "-TD", *(bench.folder / "out").glob("*.wav")], check=True,
                                 stdout=subprocess.PIPE).stdout)
    bench.report("1,000 steps on gravel: times real time", sound / seconds, 300, goal=1000,
                 note=f"{sound:.0f} s in {1000 * seconds:.0f} ms")

    def ride(hits_a_second: int) -> list[str]:
        line = f"0 kit-ride strike 0.5..0.8 repeat={30 * hits_a_second} every={1 / hits_a_second}"
        return bench.render(bench.score(f"ride{hits_a_second}", ["duration 30", line]), "--jobs", "1")

    slow, fast = bench.race(ride(1), ride(8), rounds=5)
    bench.report("a ride: cost of 8 hits a second over 1", fast / slow, most=2)
