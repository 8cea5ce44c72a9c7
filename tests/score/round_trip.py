"""round_trip.py SEED: a random song goes text -> JSON -> MIDI -> text, and mido reads the MIDI.

Its notes' beats and seconds are worked out here, from the definitions of a metre and of a ramp.
"""

import json
import math
import random
import subprocess
import sys
from dataclasses import dataclass, field

import mido

BARS = 48


@dataclass
class Song:
    lines: list[str] = field(default_factory=list)
    bars: list[tuple[float, int, int]] = field(default_factory=list)  # the first beat, and the metre
    tempos: list[tuple[float, float, float, float]] = field(default_factory=list)  # beats and tempos at both ends
    notes: list[tuple[int, float, float]] = field(default_factory=list)  # bar, beat, and beats from the start

    def seconds(self, beats: float) -> float:
        """When the tempo is linear in time, its square is linear in beats."""
        total = 0.0
        for start, end, first, last in self.tempos:
            part = min(beats, end) - start
            if part > 0:
                reached = math.sqrt(first**2 + (last**2 - first**2) * part / (end - start))
                total += 120 * part / (first + reached)
        return total


def compose(seed: int) -> Song:
    dice = random.Random(seed)
    song = Song()
    beats, tempo, count, note = 0.0, 0.0, 0, 0
    for bar in range(1, BARS + 1):
        if bar == 1 or dice.random() < 0.25:
            count, note = dice.randint(2, 13), dice.choice([2, 4, 8, 16])
            song.lines.append(f"metre {count}/{note} at={bar}|1")
        song.bars.append((beats, count, note))
        if bar == 1 or dice.random() < 0.2:
            tempo = dice.randint(300, 3000) / 10
            song.lines.append(f"tempo {tempo} at={bar}|1")
        last = tempo
        if dice.random() < 0.25:
            last = dice.randint(30, 300)
            song.lines.append(f"tempo {last} at={bar}|1 over=1bar")
        song.tempos.append((beats, beats + 4 * count / note, tempo, last))
        for step in sorted(dice.sample(range(12 * count), 3)):
            song.lines.append(f"{bar}|{step + 12}/12 claves strike")
            song.notes.append((bar, 1 + step / 12, beats + step / 3 / note))
        beats, tempo = beats + 4 * count / note, last
    song.lines.append("mark bridge at=17|1")
    dice.shuffle(song.lines)
    return song


def phism(words: str) -> str:
    return subprocess.run(["phism", "score", "-q", *words.split()], check=True, stdout=subprocess.PIPE, text=True).stdout


def check_with_mido(song: Song, path: str) -> None:
    file = mido.MidiFile(path)
    per_beat = file.ticks_per_beat
    tick, seconds, tempo = 0, 0.0, 500000
    bar_tick, bar, metre = 0, 1, (4, 4)
    notes = iter(song.notes)
    marks = []
    for message in mido.merge_tracks(file.tracks):
        tick += message.time
        seconds += mido.tick2second(message.time, per_beat, tempo)
        while tick >= bar_tick + (length := 4 * per_beat * metre[0] // metre[1]):
            bar_tick, bar = bar_tick + length, bar + 1
        place = (bar, 1 + (tick - bar_tick) * metre[1] / 4 / per_beat)
        if message.type == "set_tempo":
            tempo = message.tempo
        elif message.type == "time_signature":
            metre = (message.numerator, message.denominator)
        elif message.type == "marker":
            marks.append((message.text, place))
        elif message.type == "note_on":
            wanted_bar, wanted_beat, beats = next(notes)
            assert place[0] == wanted_bar and abs(place[1] - wanted_beat) < 1e-9, (place, wanted_bar, wanted_beat)
            assert abs(seconds - song.seconds(beats)) < 1e-3, (place, seconds, song.seconds(beats))
            _, _, first, last = song.tempos[bar - 1]
            assert min(first, last) * 0.997 <= mido.tempo2bpm(tempo) <= max(first, last) * 1.003, (place, tempo)
    assert next(notes, None) is None
    assert marks == [("bridge", (17, 1))], marks
    assert (bar, bar_tick) == (BARS + 1, tick), "the track ends on the bar line after the last note"


def main() -> None:
    song = compose(int(sys.argv[1]))
    with open("a.score", "w") as file:
        file.write("\n".join(["rate 8000", *song.lines]))
    for step in "a.score -o b.json", "b.json -o c.mid", "c.mid -o d.score", "d.score -o e.mid":
        phism(step)
    check_with_mido(song, "c.mid")
    check_with_mido(song, "e.mid")
    events = json.loads(phism("d.score --expand --to json"))["events"]
    errors = [abs(event["time"] - song.seconds(note[2])) for event, note in zip(events, song.notes, strict=True)]
    assert max(errors) < 1e-3, max(errors)
    print(f"{1000 * max(errors):.3f} ms")


main()
