"""fidelity.py BUILD SHARED [GROUP...]: how close fitted presets come to the recordings, in dB, and how
well onsets are found."""
import csv
import json
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Callable

import numpy as np

from onsets import compare

STRUCK = ("marimba xylophone vibraphone glockenspiel agogo cowbell triangle tubular_bell claves "
          "woodblock bongo tom").split()
SHAKEN = "maraca shaker cabasa tambourine sleigh_bells".split()
KEYBOARDS = "marimba xylophone vibraphone glockenspiel".split()
UNUSED_SEED = "7777"


@dataclass(frozen=True)
class Recording:
    path: Path
    instrument: str
    pitch_hz: str
    source: str


@dataclass(frozen=True)
class Trial:
    """A preset, or the files to fit one to, against a recording."""

    phism: Path
    recording: Recording
    fitted_to: tuple[Recording, ...] = ()
    preset: str = ""
    is_tuned: bool = False

    def distance(self) -> float:
        sys.path.append(str(self.recording.path.parents[2] / "tools"))
        with tempfile.TemporaryDirectory() as folder:
            preset, sound = self.preset or f"{folder}/fit.json", f"{folder}/fit.wav"
            if self.fitted_to:
                subprocess.run([self.phism, "fit", "-q", *(r.path for r in self.fitted_to), "-o", preset], check=True)
            pitch = [f"pitch={self.recording.pitch_hz}"] if self.is_tuned else []
            subprocess.run([self.phism, "sound", "-q", preset, *pitch, "--seed", UNUSED_SEED, "-o", sound], check=True)
            return import_module("sound_distance").distance(self.recording.path, sound)


def run(trials: list[Trial]) -> list[float]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(Trial.distance, trials))


def verdict(what: str, value: float, most: float) -> bool:
    print(f"{what:64} {value:5.2f}  at most {most:.2f} {'' if value <= most else 'SHORT'}", flush=True)
    return value <= most


def listing(recordings: list[Recording], *columns: list[float]) -> None:
    for recording, *values in zip(recordings, *columns):
        print(f"  {recording.instrument + '/' + recording.path.stem:34}", *(f"{value:5.2f}" for value in values))


def alone(phism: Path, recordings: list[Recording]) -> bool:
    """Each recording against its own fit."""
    met = []
    for name, kinds, median, tail in ("struck", STRUCK, 1.8, 3), ("shaken", SHAKEN, 2.2, 4):
        chosen = [r for r in recordings if r.instrument in kinds]
        distances = run([Trial(phism, r, (r,)) for r in chosen])
        listing(chosen, distances)
        met += [verdict(f"{len(chosen)} {name}: median", statistics.median(distances), median),
                verdict(f"{len(chosen)} {name}: 90th percentile", float(np.percentile(distances, 90)), tail)]
    return all(met)


def strangers(phism: Path, recordings: list[Recording]) -> bool:
    """Each recording against a fit to the other sources of its kind. STK's medians are the bar."""
    met = []
    for name, kinds, stk in ("shakers", SHAKEN, 11.3), ("bars and bells", STRUCK, 12.6):
        trials = [Trial(phism, r, tuple(o for o in recordings if o.instrument == r.instrument and o.source != r.source),
                        is_tuned=bool(r.pitch_hz)) for r in recordings if r.instrument in kinds]
        trials = [trial for trial in trials if trial.fitted_to]
        distances = run(trials)
        listing([trial.recording for trial in trials], distances)
        met.append(verdict(f"{len(trials)} {name}, one source left out: median", statistics.median(distances), stk))
    return all(met)


def without_note(note: Recording, folder: str) -> str:
    """The paper's preset, less the row that was measured from this very recording."""
    preset = json.loads((Path(__file__).parents[2] / f"presets/keyboards/{note.instrument}.json").read_text())
    name = note.path.stem.replace("toy_", "").split("_")[0]
    preset["keyboard"] = [row for row in preset.get("keyboard", []) if row["pitch"] != name]
    path = Path(folder) / f"{note.instrument}-{name}.json"
    path.write_text(json.dumps(preset))
    return str(path)


def keyboards(phism: Path, recordings: list[Recording]) -> bool:
    """Each note against a keyboard fitted without it, and against the paper's preset."""
    notes = [r for r in recordings if r.instrument in KEYBOARDS]
    fitted = run([Trial(phism, r, tuple(o for o in notes if o.instrument == r.instrument and
                                        abs(float(o.pitch_hz) / float(r.pitch_hz) - 1) > 0.03), is_tuned=True)
                  for r in notes])
    papers = run([Trial(phism, r, preset=r.instrument, is_tuned=True) for r in notes])
    with tempfile.TemporaryDirectory() as folder:
        blind = run([Trial(phism, r, preset=without_note(r, folder), is_tuned=True) for r in notes])
    listing(notes, fitted, papers, blind)
    for name, theirs in ("as shipped, which has seen the note", papers), ("without that note", blind):
        print(f"against the paper's preset {name}: closer for {sum(a < b for a, b in zip(fitted, theirs))} "
              f"of {len(notes)}; mean {statistics.mean(fitted):.2f} against {statistics.mean(theirs):.2f}, "
              f"median {statistics.median(fitted):.2f} against {statistics.median(theirs):.2f}")
    return verdict("one note left out of both: median", statistics.median(fitted), statistics.median(blind))


def onsets(phism: Path, recordings: list[Recording]) -> bool:
    """The strokes lie beside the recordings."""
    return compare(phism, recordings[0].path.parents[2] / "strokes")


GROUPS: dict[str, Callable[[Path, list[Recording]], bool]] = {
    g.__name__: g for g in (alone, strangers, keyboards, onsets)}


def main(build: str, shared: str, *names: str) -> int:
    folder = Path(shared).resolve() / "recordings"
    with open(folder / "SOURCES.tsv", encoding="utf-8") as table:
        recordings = [Recording(folder / row["file"], row["instrument"], row["pitch_hz"], row["source"])
                      for row in csv.DictReader(table, delimiter="\t")]
    met = [GROUPS[name](Path(build).resolve() / "phism", recordings) for name in names or GROUPS]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
