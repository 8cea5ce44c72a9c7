"""The onsets of `phism analyze --score` and of aubio, on loops of recorded strokes.

The finder's constants were chosen on the loops in TUNED. Those in UNSEEN have other instruments and rhythms.
"""
import subprocess
import tempfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

Array = NDArray[np.float64]
RATE = 44100
MATCH_SECONDS = 0.05  # the usual tolerance in evaluations of onset finders
AUBIO_METHODS = ("hfc", "complex", "specflux")  # the first is its default


@dataclass(frozen=True)
class Loop:
    """A part is "STROKE DB PATTERN". DB is the peak of its hardest take. A digit is a strength, and a dot a rest."""

    name: str
    step_seconds: float
    parts: tuple[str, ...]
    room_seconds: float = 0
    hiss_db: float = -80
    repeats: int = 2


def melody(folder: str, notes: str, strengths: str) -> tuple[str, ...]:
    steps = notes.split()
    return tuple(f"{folder}/{note} -9 " + "".join(s if n == note else "." for n, s in zip(steps, strengths))
                 for note in sorted(set(steps) - {"."}))


def alone(*strokes: str) -> list[Loop]:
    """One stroke that rings out, or one roll, which counts as one onset."""
    return [Loop(stroke, 6, (f"{stroke} -6 9",), repeats=1) for stroke in strokes]


KICK, SNARE = "virtuosity_kick/kick", "virtuosity_snare/snare_centre"
HAT, OPEN_HAT = "virtuosity_hihat_closed/hihat_closed", "virtuosity_hihat_open/hihat_open"
RIDE, CRASH, KIT = "virtuosity_ride/ride_bow", "virtuosity_crash/crash", "kit_gogodze/"

TUNED = [
    Loop("rock", 0.125, (f"{KICK} -4 4.......4.3.....", f"{SNARE} -5 ....4.......4...", f"{HAT} -18 3232323232323232")),
    Loop("ghost notes", 0.14, (f"{KICK} -4 4..3......4..3..", f"{SNARE} -4 .1..4.12.1.14..1", f"{HAT} -16 3.2.3.2.3.2.3.2.")),
    Loop("fast hats after kicks", 0.07, (f"{KICK} -3 4...4...4..4....", f"{HAT} -22 .323.232.32.3232")),
    Loop("under a crash", 0.15, (f"{CRASH} -6 3...............", f"{KICK} -6 4.....3.3.....2.",
                                f"{SNARE} -6 ....4....2..4..2", f"{HAT} -14 ..3...3...3...3.")),
    Loop("ride", 0.11, (f"{RIDE} -12 3..2.23..2.23..2.2", f"{SNARE} -8 ..1.....2.....1..3", f"{KICK} -10 2..........3......")),
    Loop("open hats in a room", 0.12, (f"{KICK} -5 4...4...4...4...", f"{OPEN_HAT} -14 ..3...3...4...2.",
                                      "snare_sizes/14x5_maple_hit -6 ....4..1....4.2."), room_seconds=0.8),
    Loop("snare fill", 0.055, ("snare_sizes/13x9_birch_hit -4 42224222423243344.......",)),
    Loop("congas", 0.13, ("conga/conga_open -6 ......32......3.", "conga/quinto_muted -10 112.11..112.1...",
                         "conga/tumba_open -6 ...2.........3.4"), hiss_db=-55),
    Loop("darbuka", 0.09, ("darbuka/doom -5 3...3.......3...", "darbuka/tak -8 ..21..3.2121..31")),
    Loop("bass drum", 0.22, ("bass_drum_concert/hit -4 4.2.3322",)),
    Loop("marimba", 0.12, melody("marimba", "C3 G3 B3 F4 C5 C5 C5 G5 F2 F2 C3 B5 F6 G3 G3 .", "3212321232213210")),
    Loop("timpani", 0.25, melody("timpani", "D2 A2 D2 D2 A2 . F3 Cs3", "11111111")),
    *alone(CRASH, RIDE, "tubular_bells/C4", "triangle_vsco/open", "timpani/Fs2", "snare_roll/roll",
           "suspended_cymbal/roll", "wine_glass/tone"),
]

UNSEEN = [
    Loop("second kit", 0.135, (f"{KIT}kick -5 4.....3...4.....", f"{KIT}snare_centre -4 ....4..1.1..4..2",
                              f"{KIT}hihat_closed -18 3242324232423242")),
    Loop("its fast hats", 0.065, (f"{KIT}kick -3 4.....4...4.....", f"{KIT}hihat_tight -20 .32323.323.23232")),
    Loop("its toms, in a room", 0.1, (f"{KIT}tom_high -6 4232............", f"{KIT}tom_mid -6 ....4223........",
                                     f"{KIT}tom_low -5 ........4232.3..", f"{KIT}kick -6 ............4.3."), room_seconds=0.5),
    Loop("under a splash", 0.14, ("splash/hit -7 2...............", f"{KIT}hihat_open -14 ........4.......",
                                 f"{KIT}snare_sidestick -10 ...3..3....2.3..", f"{KIT}kick -7 4.2.......3....2")),
    Loop("half-open hats", 0.16, (f"{KIT}hihat_half -12 43434343", "snare_sizes/14x8_aluminium_rimshot -4 ..3...3.")),
    Loop("march", 0.08, ("snare_concert/hit -5 3.113.112121321.",), room_seconds=1.2),
    Loop("cajon", 0.115, ("cajon/position1 -5 4.....3...4.....", "cajon/position4 -7 .1214.1.21.14.12"), hiss_db=-55),
    Loop("bongos", 0.1, ("bongo/high_open -7 3...2...3.1.....", "bongo/high_muted -10 .121.1.1.2.1.1.1",
                        "bongo/low_open -7 ......3.....2.3.")),
    Loop("bobobo", 0.12, ("bobobo/bass -5 4.....2.3...", "bobobo/tenor_l -8 ..32.....2.3", "bobobo/treble_s -9 .1..42.1..3.")),
    Loop("tabla", 0.13, ("tabla/ghe -6 1.....1.", "tabla/na -8 1..1...1", "tabla/te -16 .1..1...", "tabla/tun -9 ..1..1..")),
    Loop("vibraphone", 0.18, melody("vibraphone", "F3 C4 G4 D5 A5 A5 E6 D5 G4 G4 C4 .", "211221212110")),
    Loop("xylophone", 0.085, melody("xylophone", "G4 C5 G5 C6 C6 C6 G6 C7 G7 C8 C5 .", "212121122120")),
    *alone("splash/hit", f"{KIT}hihat_open", "tubular_bells/E5", "vibraphone/F3", "brass_bowl/hit", "frame_drum/hit",
           "snare_concert/roll", "suspended_cymbal/bowed"),
]


def read_stroke(path: Path) -> Array:
    """In mono, with an end that fades."""
    samples, rate = soundfile.read(path, always_2d=True)
    mono = signal.resample_poly(samples.mean(axis=1), RATE, rate)
    return mono * np.minimum(1, np.arange(len(mono))[::-1] / (0.2 * len(mono)))


def level_db(hit: Array) -> float:
    """Of the first 50 ms, through the two filters of ITU-R BS.1770, whose figures are for 48 kHz."""
    weighted = signal.sosfilt([[1.53512486, -2.69169619, 1.19839281, 1, -1.69065929, 0.73248077],
                               [1, -2, 1, 1, -1.99004745, 0.99007225]], hit[:RATE // 20])
    return float(10 * np.log10(np.mean(weighted ** 2)))


def assemble(loop: Loop, strokes: Path) -> tuple[Array, Array, Array]:
    """The sound, the time of each step that is played, and that step's level when it is played alone."""
    random = np.random.default_rng(zlib.crc32(loop.name.encode()))
    steps = len(loop.parts[0].split()[2]) * loop.repeats
    starts = ((0.3 + np.arange(steps) * loop.step_seconds + random.uniform(-0.004, 0.004, steps)) * RATE).astype(int)
    sound = np.zeros(starts[-1] + 7 * RATE)
    heads = np.zeros((steps, RATE // 20))
    for stroke, peak_db, pattern in map(str.split, loop.parts):
        takes = {path: read_stroke(path) for path in sorted(strokes.glob(f"{stroke}_v*.flac"))}
        hardest = max(path.stem.split("_v")[-1][0] for path in takes)
        gain = 10 ** (float(peak_db) / 20) / max(np.abs(take).max() for take in takes.values())
        for step, strength in enumerate(pattern * loop.repeats):
            if strength == ".":
                continue
            choices = [take for path, take in takes.items() if f"_v{min(strength, hardest)}_" in path.name]
            take = gain * choices[random.integers(len(choices))]
            onset = int(np.argmax(np.abs(take) >= np.abs(take[:RATE // 4]).max() / 3))  # past a codec's pre-echo
            sound[starts[step] - onset:][:len(take)] += take
            heads[step] += take[onset:][:RATE // 20]
    sound = sound[:starts[-1] + (6 if steps == 1 else 2) * RATE]
    if loop.room_seconds:  # 10 dB under the direct sound
        seconds = np.arange(int(loop.room_seconds * RATE)) / RATE
        tail = random.normal(size=len(seconds)) * 10 ** (-3 * seconds / loop.room_seconds) * (seconds > 0.008)
        sound += signal.fftconvolve(sound, tail / np.sqrt(10 * np.sum(tail ** 2)))[:len(sound)]
    sound += random.normal(size=len(sound)) * 10 ** (loop.hiss_db / 20)
    played = heads.any(axis=1)
    return sound / max(1, np.abs(sound).max()), starts[played] / RATE, np.array([level_db(h) for h in heads[played]])


def match(known: Array, found: Array) -> list[tuple[int, int]]:
    """Pairs of indexes, the nearest first, with no onset in two of them."""
    gaps = np.abs(known[:, None] - found[None, :])
    pairs = []
    while gaps.size and gaps.min() <= MATCH_SECONDS:
        k, f = divmod(int(gaps.argmin()), len(found))
        pairs.append((k, f))
        gaps[k, :] = gaps[:, f] = np.inf
    return pairs


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def strikes(phism: Path, path: Path) -> Array:
    """A row of time and amount for each."""
    lines = map(str.split, output_of(phism, "analyze", path, "--score", "kit-snare").splitlines())
    return np.array([(float(words[0]), float(words[3])) for words in lines if words[2:3] == ["strike"]])


def judge(title: str, loops: list[Loop], phism: Path, strokes: Path, path: Path) -> bool:
    finders = ("phism", *AUBIO_METHODS)
    counts = np.zeros((2, len(finders), 2), int)  # loops and lone strokes; found and false
    late_ms: dict[str, list[float]] = {finder: [] for finder in finders}
    amount_errors_db: list[float] = []
    print(f"\n{title + ': found + false':34} hits", *(f"{finder:>8}" for finder in finders))
    hits = [0, 0]
    for loop in loops:
        sound, known, levels_db = assemble(loop, strokes)
        soundfile.write(path, sound, RATE, "PCM_24")
        ours, is_alone, cells = strikes(phism, path), int(len(known) == 1), []
        hits[is_alone] += len(known)
        for column, finder in enumerate(finders):
            found = ours[:, 0] if finder == "phism" else np.array(output_of("aubioonset", "-O", finder, path).split(), float)
            pairs = match(known, found)
            counts[is_alone, column] += len(pairs), len(found) - len(pairs)
            cells.append(f"{len(pairs):4}+{len(found) - len(pairs):<3}")
            if not is_alone:
                late_ms[finder] += [1000 * (found[f] - known[k]) for k, f in pairs]
            if not is_alone and finder == "phism":
                errors = np.array([20 * np.log10(ours[f, 1]) - levels_db[k] for k, f in pairs])
                amount_errors_db += list(np.abs(errors - np.median(errors)))
        print(f"  {loop.name:32} {len(known):4}", *cells, flush=True)
    for name, count, row in zip(("all loops", "all lone strokes and rolls"), hits, counts):
        print(f"{name:34} {count:4}", *(f"{found:4}+{false:<3}" for found, false in row))
    for share in 50, 95:
        print(f"{f'error of time, {share}th percentile, ms':39}",
              *(f"{np.percentile(np.abs(late_ms[finder]), share):8.1f}" for finder in finders))
        print(f"{f'error of amount, {share}th percentile, dB':39} {np.percentile(amount_errors_db, share):8.1f}")
    found, false = counts.sum(axis=0).T
    is_met = found[0] >= found[1:].max() and false[0] <= false[1]
    print("as many found as by any method of aubio, and as few false as by its default:", "yes" if is_met else "SHORT")
    return bool(is_met)


def compare(phism: Path, strokes: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        met = [judge(title, loops, phism, strokes, Path(folder) / "loop.wav")
               for title, loops in (("tuned on", TUNED), ("unseen", UNSEEN))]
    return all(met)
