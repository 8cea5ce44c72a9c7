"""The race against the Synthesis ToolKit and Csound."""
import shlex
from dataclasses import dataclass

from timing import Bench, every_quarter

# Cook's Table 1: STK's number for each, and Csound's opcode.
SHAKERS = {
    "maraca": (0, "shaker(0.01, 3200, 64, 0.999, 1)"),
    "sekere": (2, "sekere(0.01, 0)"),
    "cabasa": (1, "cabasa(0.01, 0)"),
    "guiro": (19, "guiro(0.01, 0)"),
    "tambourine": (3, "tambourine(0.01, 0)"),
    "sleighbells": (4, "sleighbells(0.01, 0)"),
    "water-drops": (21, "dripwater(0.01, 0)"),
    "bamboo-chimes": (5, "bamboo(0.01, 0)"),
}


@dataclass(frozen=True)
class Voice:
    """One voice, as each program is told of it. Csound has no whistle."""

    preset: str
    gesture: str
    stk: str
    csound: str = ""


def shaker(name: str) -> Voice:
    number, opcode = SHAKERS[name]
    return Voice(name, "scrape 0.8 over=0.2" if name == "guiro" else "shake 0.8", f"shaker:{number}", opcode)


def bar(note: int) -> Voice:
    return Voice("marimba", f"strike note={note} 0.8", f"bar:{note}",
                 f"marimba(0.01, cpsmidinn({note}), 0.5, 0.4, 1, 0, 0, 2, 0.01, 0, 0)")


@dataclass(frozen=True)
class Row:
    name: str
    seconds: int
    floor: float
    goal: float
    voices: list[Voice]
    most_over_writing: float = 0


ROWS = [
    Row("maraca, 600 s", 600, 0, 0, [shaker("maraca")], most_over_writing=1.7),
    Row("sleighbells, 600 s", 600, 2, 8, [shaker("sleighbells")]),
    Row("64 shakers, 60 s", 60, 2.5, 15, [shaker(name) for name in SHAKERS] * 8),
    Row("32 marimba bars, 60 s", 60, 12, 50, [bar(note) for note in range(48, 80)]),
    Row("whistle, 600 s", 600, 10, 30, [Voice("whistle", "breath 0.8 hold=0.19", "whistle")]),
]


def csound_command(bench: Bench, orchestra: list[str], score: list[str]) -> list[str]:
    (bench.folder / "peer.csd").write_text("\n".join([
        "<CsoundSynthesizer>\n<CsInstruments>\nsr = 48000\nksmps = 1200\nnchnls = 1\n0dbfs = 1", *orchestra,
        "</CsInstruments>\n<CsScore>", *score, "</CsScore>\n</CsoundSynthesizer>\n"]))
    return ["csound", "-d", "-m0", "-W", "-f", "--nopeaks", "-o", "out/out.wav", "peer.csd"]


def csound(bench: Bench, voices: list[Voice], gestures: int, seconds_each: float) -> list[str]:
    """Each gesture is a note that lasts until the next, so a voice is never computed twice."""
    instruments = [f"instr {n}\nout {voice.csound}\nendin" for n, voice in enumerate(voices, 1)]
    notes = [f"i {n} {k * seconds_each} {seconds_each}" for k in range(gestures) for n in range(1, len(voices) + 1)]
    return csound_command(bench, instruments, ["f 1 0 256 21 3", "f 2 0 128 10 1", *notes])


def score_of(bench: Bench, row: Row) -> str:
    lines = [f"duration {row.seconds}"]
    for n, voice in enumerate(row.voices):
        lines += [f"voice v{n} {voice.preset} gain=-24", every_quarter(row.seconds, f"v{n}", voice.gesture)]
    return bench.score("row", lines)


def peers(bench: Bench) -> None:
    for row in ROWS:
        ours = bench.render(score_of(bench, row))
        silence = bench.render(bench.score("silence", [f"duration {row.seconds}"]))
        rivals = [[str(bench.build / "stk-driver"), "out/out.wav", str(row.seconds), *(v.stk for v in row.voices)]]
        if row.voices[0].csound:
            rivals.append(csound(bench, row.voices, 4 * row.seconds, 0.25))
        default, one, writing, *theirs = bench.race(ours, [*ours, "--jobs", "1"], silence, *rivals)
        names = zip(("phism", "one thread", "silence", "STK", "Csound"), (default, one, writing, *theirs))
        bench.report(f"{row.name}: times as fast as the faster peer", min(theirs) / default, row.floor, goal=row.goal,
                     note="ms: " + ", ".join(f"{name} {1000 * seconds:.0f}" for name, seconds in names))
        bench.report("  on one thread", min(theirs) / one)
        bench.report("  cost over writing as much silence", default / writing, most=row.most_over_writing,
                     goal=1.1 if row.most_over_writing else 0)
        if len(row.voices) == 64:
            threads(bench, ours)


def threads(bench: Bench, ours: list[str]) -> None:
    """Two virtual cores may share a real one, so it also shows what two processes get from them."""
    alone = [*ours, "--jobs", "1"]
    twice = shlex.join(alone).replace("out.wav", "other.wav") + f" & {shlex.join(alone)}; wait $!"
    one, two, both = bench.race(alone, [*ours, "--jobs", "2"], ["sh", "-ec", twice], rounds=21)
    bench.report("  two threads over one", one / two, goal=1.6)
    bench.report("  two threads' gain over two processes'", both / two / 2, 0.7)


def short_sounds(bench: Bench) -> None:
    one = csound(bench, [shaker("maraca")], 1, 0.45)
    ours, theirs = bench.race(bench.phism("sound", "maraca", "--bits", "float", "-o", "out/out.wav"), one, rounds=21)
    bench.report("one short sound: times as fast as Csound", theirs / ours, 2.5, goal=6,
                 note=f"ms: phism {1000 * ours:.1f}, Csound {1000 * theirs:.1f}")
    presets = ("maraca", "marimba", "kit-snare", "step-wood")
    times = bench.race(*(program("sound", preset, "-o", "out/out.wav") for preset in presets
                         for program in (bench.phism, bench.released)), rounds=101)
    costs = {preset: times[2 * n] / times[2 * n + 1] for n, preset in enumerate(presets)}
    bench.report("one short sound: greatest cost over 0.2.0's", max(costs.values()), most=1.1, goal=1,
                 note=", ".join(f"{preset} {cost:.2f}" for preset, cost in costs.items()))
    loop = " ".join(one).replace("out.wav", "$i.wav")
    ours, = bench.race(bench.phism("batch", "maraca", "-n", "1000", "-d", "out", "--bits", "float"))
    theirs = bench.run(["sh", "-ec", f"for i in $(seq 1000); do {loop}; done"])
    bench.report("1,000 variations: times as fast as a loop over Csound", theirs / ours, 50, goal=150,
                 note=f"ms: phism {1000 * ours:.0f}, Csound {1000 * theirs:.0f}")


def scaling(bench: Bench) -> None:
    def shakers(name: str, count: int, seconds: int, *more: str) -> list[str]:
        lines = [line for n in range(count)
                 for line in (f"voice v{n} cabasa gain=-40", every_quarter(seconds, f"v{n}", "shake"))]
        return bench.render(bench.score(name, [*lines, *more]))

    base, long, wide = shakers("base", 8, 60), shakers("long", 8, 600), shakers("wide", 80, 60)
    crowd = shakers("crowd", 8, 60, *(f"voice mute{n} marimba\n0 mute{n} strike 0.01 decay=0.01" for n in range(400)))
    times = bench.race(base, long, wide, crowd)
    bench.report("time of ten times the length", times[1] / times[0], most=12)
    bench.report("time of ten times the voices", times[2] / times[0], most=12)
    bench.report("time with 400 more voices that fall silent", times[3] / times[0], most=1.5)
    bench.report("memory of ten times the length", bench.peak_mib(long) / bench.peak_mib(base), most=1.5)
    chord = [f"strike note={note} decay=20" for note in range(48, 80)]
    loud, tail = bench.race(*(bench.render(bench.score(f"ring{gain}", [
        "duration 20", *(f"0 vibraphone {strike} {gain}" for strike in chord)]), "--gain", "-30")
        for gain in ("", "amount=0.00001")))
    bench.report("time of tails 100 dB down over loud ones", tail / loud, most=1.1)
