"""Makes the presets of presets/recipes.json again, from their recordings.

    refit.py PHISM SHARED [NAME...]

A recipe gives the files of `phism fit` with their options, the keys that are set afterwards, and
the peak in dBFS that the preset's gesture has on average. The peaks balance the instruments.
Its `credit` names an entry of `credits`, and one of `rights` too if the recordings ask for anything.
An ambience's recipe also has a `bed`, which makes the fit a texture on each side, and may have more
`layers`.

In `files`, a name with a * stands for all that match, and `ranks` for those that go on with _v1, _v2
and so on, at equal steps of amount; or at `amounts`, where those steps would make half the amount much
more than 8 dB softer. `skip` is the seconds that are cut from the start. A `pitch` is that of every file, and `fundamental` is a
gain in dB for the partials there. From `noise_from` Hz up, where modes are too dense to tell apart,
the bands are left as noise, which is cheaper.

Each of `strokes` is copied as it is, or is fitted if it has a `peak`. Then it takes the preset's
`folder`, `pitch`, `size` and `noise_from` unless it has its own, and one at another `pitch` is retuned to the
preset's. Of a preset that is `released`, only the strokes are made again.
"""
import json
import re
import subprocess
import sys
import tempfile
import textwrap
from concurrent.futures import ThreadPoolExecutor
from math import log10
from pathlib import Path
from statistics import mean
from typing import Any

PRESETS = Path(__file__).resolve().parents[2] / "presets"
SEEDS = 8
BANDS = 32
TAIL_RANGE_DB = 70
LAYER_NAMES = {"dense": "bed", "bubbles": "bubbles", "flock": "claps"}
HEADING_KEYS = ("version", "description", "tags", "main", "prefer", "licence", "credit", "source", "gesture")
FIT_KEYS = ("files", "ranks", "amounts", "skip", "folder", "pitch", "size", "noise_from", "peak", "keys")
AMBIENCE_GESTURE = "set flow=1 over=0.02 hold=4.1"


def run(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def fit_arguments(shared: Path, recipe: dict[str, Any]) -> list[str]:
    folder, files = shared / recipe["folder"], list(recipe.get("files", []))
    for name, *options in map(str.split, recipe.get("ranks", [])):
        ranks = sorted({path.stem.split("_")[-2] for path in folder.glob(f"{name}_v*_rr*.flac")})
        amounts = recipe.get("amounts", [(number + 1) / len(ranks) for number in range(len(ranks))])
        files += [" ".join([f"{name}_{rank}_*", f"amount={amount:.2g}", *options])
                  for amount, rank in zip(amounts, ranks, strict=True)]
    arguments = []
    for name, *options in map(str.split, files):
        options += [f"pitch={recipe['pitch']}Hz"] if recipe.get("pitch") else []
        for path in sorted(folder.glob(f"{name}.flac")) or [folder / f"{name}.flac"]:
            arguments += [str(path), *(f"--{option}" for option in options)]
    return arguments + (["--size", str(recipe["size"])] if "size" in recipe else [])


def with_keys(preset: str, keys: dict[str, Any], before: str) -> str:
    """Return the text with these top-level keys, on the lines before another."""
    for key, value in keys.items():
        preset = re.sub(rf'^  "{key}": .*\n', "", preset, flags=re.MULTILINE)
        preset = preset.replace(f'  "{before}":', f'  "{key}": {json.dumps(value)},\n  "{before}":', 1)
    return preset


def mean_peak_db(phism: str, preset: Path, *words: str) -> float:
    sound = preset.with_suffix(".wav")
    peaks = []
    for seed in range(SEEDS):
        run(phism, "sound", preset, *words, "--seed", seed, "--duration", 2, "--bits", "float", "-qo", sound)
        peaks.append(json.loads(run(phism, "analyze", sound, "--json"))["peak_db"])
    return mean(peaks)


def made_steady(strength: dict[str, Any]) -> dict[str, Any]:
    """Return a long sound's mean spectrum, blurred so that no whistle in it stands out."""
    times, levels = strength["times"], strength["envelopes"]
    means = [10 * log10(sum(10 ** (levels[k * BANDS + band] / 10) * (times[k + 1] - times[k])
                            for k in range(len(times) - 1)) / times[-1]) for band in range(BANDS)]
    blurred = [round(sum(means[min(max(band + step, 0), BANDS - 1)] * (3 - abs(step)) for step in range(-2, 3)) / 9)
               for band in range(BANDS)]
    return {"amount": 1, "decay": 0.3, "times": [0, 0.3], "envelopes": blurred + [level - 60 for level in blurred]}


def as_ambience(fitted: str, recipe: dict[str, Any]) -> str:
    """Return a preset of layers. The fit's modes are left out: they would be tones that never change."""
    texture, bed = json.loads(fitted), recipe["bed"]
    heading = {key: texture.pop(key) for key in HEADING_KEYS if key in texture}
    own = texture.pop("notes")[0]
    note = {key: own[key] for key in ("pitch", "objects", "grain", "strengths") if key in own} | bed
    if "grain" in bed:
        note["grain"] = [bed["grain"]] * BANDS
    if len(note["strengths"][0]["times"]) > 2:
        note["strengths"] = [made_steady(note["strengths"][0])]
    layers = []
    for layer in [texture | {"notes": [note]}, *recipe.get("layers", [])]:
        places = [{}] if layer["model"] == "flock" else [{"pan": -0.8}, {"pan": 0.8}]
        layers += [{"name": LAYER_NAMES[layer["model"]]} | place | layer for place in places]
    heading |= {"model": "layers", "gesture": AMBIENCE_GESTURE, "level": -12}
    lines = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in heading.items())
    return f'{{\n{lines}  "layers": [\n' + ",\n".join(f"    {json.dumps(layer)}" for layer in layers) + "\n  ]\n}\n"


def retune(stroke: dict[str, Any], pitch_hz: float) -> None:
    """Move what rings, as tightening a head does. The noise stays where it is."""
    note = stroke["notes"][0]
    ratio = pitch_hz / note["pitch"]
    stroke["frequency"] = note["pitch"] = pitch_hz
    for row, key in [(note, "mode_frequencies"), *((row, "partial_frequencies") for row in note["strengths"])]:
        if key in row:
            row[key] = [round(hz * ratio, 2) for hz in row[key]]


def band_top_hz(band: int) -> float:
    """The bands are in equal steps of ERB number, from 30 Hz to 20 kHz."""
    low, high = 1 + 0.00437 * 30, 1 + 0.00437 * 20000
    return (low * (high / low) ** ((band + 1) / BANDS) - 1) / 0.00437


def skip_start(strength: dict[str, Any], seconds: float) -> None:
    first = max(k for k, time in enumerate(strength["times"]) if time <= seconds)
    start = strength["times"][first]
    strength["times"] = [round(time - start, 6) for time in strength["times"][first:]]
    strength["envelopes"] = strength["envelopes"][first * BANDS:]
    strength["partial_delay"] = round(strength["partial_delay"] - start, 6)


def edit_note(note: dict[str, Any], recipe: dict[str, Any]) -> None:
    for row in note["strengths"] if "skip" in recipe else []:
        skip_start(row, recipe["skip"])
    if "noise_from" in recipe and "tone" in note:
        first = min(band for band in range(BANDS) if band_top_hz(band) > recipe["noise_from"])
        kept = sum(hz < band_top_hz(first - 1) for hz in note["mode_frequencies"])
        if "grain" in note:  # it was measured on the share that was noise
            note["grain"][first:] = [round(grain * (1 - tone), 3)
                                     for grain, tone in zip(note["grain"][first:], note["tone"][first:])]
        note["tone"][first:] = [0] * (BANDS - first)
        del note["mode_frequencies"][kept:], note["mode_levels"][kept:]
    for row in note["strengths"] if "fundamental" in recipe else []:
        row["partial_levels"] = [round(db + recipe["fundamental"] * (abs(hz / note["pitch"] - 1) < 0.06), 1)
                                 for hz, db in zip(row["partial_frequencies"], row["partial_levels"])]


def packed(notes: list[dict[str, Any]]) -> str:
    return "\n".join(textwrap.wrap(json.dumps(notes, separators=(", ", ":")), 120, break_on_hyphens=False)).replace(" ", "")


def with_edits(preset: str, recipe: dict[str, Any]) -> str:
    notes = json.loads(preset)["notes"]
    for note in notes:
        edit_note(note, recipe)
    return preset.split('  "notes":')[0] + f'  "notes":\n{packed(notes)}\n}}\n'


def fit_stroke(phism: str, shared: Path, owner: dict[str, Any], recipe: dict[str, Any]) -> dict[str, Any]:
    recipe = {key: owner[key] for key in ("folder", "pitch", "size", "noise_from") if key in owner} | recipe
    members = {key: value for key, value in recipe.items() if key not in FIT_KEYS}
    with tempfile.TemporaryDirectory() as folder:
        trial = Path(folder, "preset.json")
        run(phism, "fit", *fit_arguments(shared, recipe), "--model", "dense", "-o", trial)
        stroke = {key: value for key, value in json.loads(trial.read_text()).items() if key not in HEADING_KEYS}
        if recipe.get("pitch") and recipe["pitch"] != owner.get("pitch", recipe["pitch"]):
            retune(stroke, owner["pitch"])
        edit_note(stroke["notes"][0], recipe)
        stroke |= {"tail_range": owner.get("keys", {}).get("tail_range", TAIL_RANGE_DB)} | recipe.get("keys", {})
        stroke["notes"] = stroke.pop("notes")
        manner = {key: members[key] for key in ("action", "over") if key in members}
        trial.write_text(json.dumps(stroke | {"strokes": {"own": manner}}))
        stroke["level"] = round(stroke["level"] + recipe["peak"] - mean_peak_db(phism, trial, "stroke=own"), 1)
    return members | stroke


def stroke_text(name: str, stroke: dict[str, Any]) -> str:
    """Return its lines, with the tables packed."""
    line = f'    "{name}": ' + json.dumps({key: value for key, value in stroke.items() if key != "notes"})
    return line[:-1] + f', "notes":\n{packed(stroke["notes"])}}}' if "notes" in stroke else line


def with_strokes(preset: str, phism: str, shared: Path, recipe: dict[str, Any]) -> str:
    if "strokes" not in recipe:
        return preset
    lines = [stroke_text(name, fit_stroke(phism, shared, recipe, own) if "peak" in own else own)
             for name, own in recipe["strokes"].items()]
    own = preset.split(',\n  "strokes": {')[0].removesuffix("\n}\n")
    return own + ',\n  "strokes": {\n' + ",\n".join(lines) + "\n  }\n}\n"


def refit(phism: str, shared: Path, name: str, recipe: dict[str, Any], book: dict[str, Any]) -> str:
    path = PRESETS / f"{name}.json"
    if recipe.get("released"):
        path.write_text(with_strokes(path.read_text(), phism, shared, recipe))
        return f"{name}\n"
    source = f"Measured by phism fit, from {book['credits'][recipe['credit']]}."
    if "estimated" in recipe:
        source += f" Estimated: {recipe['estimated'][0].lower()}{recipe['estimated'][1:]}."
    with tempfile.TemporaryDirectory() as folder:
        trial = Path(folder, "preset.json")
        account = run(phism, "fit", *fit_arguments(shared, recipe),
                      "--model", "dense", "--description", recipe["description"],
                      "--source", source, "-o", trial)
        preset = with_keys(trial.read_text(), {key: recipe[key].split() for key in ("tags", "main") if key in recipe}, "source")
        preset = with_keys(preset, book["rights"].get(recipe["credit"], {}), "source")
        preset = with_keys(preset, recipe.get("keys", {}), "notes")
        if recipe.keys() & {"fundamental", "noise_from", "skip"}:
            preset = with_edits(preset, recipe)
        if "bed" in recipe:
            preset = as_ambience(preset, recipe)
        trial.write_text(preset)
        level = json.loads(preset)["level"] + recipe["peak"] - mean_peak_db(phism, trial)
    last_key = "layers" if "bed" in recipe else "notes"
    path.write_text(with_strokes(with_keys(preset, {"level": round(level, 1)}, last_key), phism, shared, recipe))
    return f"{name}\n{account}"


def main(phism: str, shared: str, *wanted: str) -> None:
    book = json.loads((PRESETS / "recipes.json").read_text())
    names = {Path(name).name: name for name in book["presets"]}
    if unknown := set(wanted) - set(names):
        sys.exit(f"refit.py: there is no recipe for {', '.join(sorted(unknown))}")

    def refit_one(short_name: str) -> str:
        recipe = book["presets"][names[short_name]]
        return refit(phism, Path(shared), names[short_name], recipe, book)

    with ThreadPoolExecutor(2) as pool:
        for account in pool.map(refit_one, wanted or names):
            print(account, end="", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
