"""Makes the presets of presets/recipes.json again, from their recordings.

    refit.py PHISM SHARED [NAME...]

A recipe gives the files of `phism fit` with their options, the keys that are set afterwards, and
the peak in dBFS that the preset's gesture has on average. The peaks balance the instruments.
"""
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any

PRESETS = Path(__file__).resolve().parents[2] / "presets"
SEEDS = 8


def run(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def fit_arguments(folder: Path, files: list[str]) -> list[str]:
    arguments = []
    for name, *options in map(str.split, files):
        arguments += [f"{folder / name}.flac", *(f"--{option}" for option in options)]
    return arguments


def with_keys(preset: str, keys: dict[str, Any], before: str) -> str:
    """Return the text with these top-level keys, on the lines before another."""
    for key, value in keys.items():
        preset = re.sub(rf'^  "{key}": .*\n', "", preset, flags=re.MULTILINE)
        preset = preset.replace(f'  "{before}":', f'  "{key}": {json.dumps(value)},\n  "{before}":', 1)
    return preset


def mean_peak_db(phism: str, preset: Path) -> float:
    sound = preset.with_suffix(".wav")
    peaks = []
    for seed in range(SEEDS):
        run(phism, "sound", preset, "--seed", seed, "--duration", 2, "--bits", "float", "-qo", sound)
        peaks.append(json.loads(run(phism, "analyze", sound, "--json"))["peak_db"])
    return mean(peaks)


def refit(phism: str, shared: Path, name: str, recipe: dict[str, Any], credit: str) -> str:
    source = f"Measured by phism fit, from {credit}."
    if "estimated" in recipe:
        source += f" Estimated: {recipe['estimated'][0].lower()}{recipe['estimated'][1:]}."
    with tempfile.TemporaryDirectory() as folder:
        trial = Path(folder, "preset.json")
        account = run(phism, "fit", *fit_arguments(shared / recipe["folder"], recipe["files"]),
                      "--model", "dense", "--description", recipe["description"],
                      "--source", source, "-o", trial)
        preset = with_keys(trial.read_text(), {"tags": recipe["tags"].split()}, "source")
        preset = with_keys(preset, recipe.get("keys", {}), "notes")
        if "size" in recipe:
            preset = preset.replace('"settle":', f'"size": {recipe["size"]}, "settle":')
        trial.write_text(preset)
        level = json.loads(preset)["level"] + recipe["peak"] - mean_peak_db(phism, trial)
    (PRESETS / f"{name}.json").write_text(with_keys(preset, {"level": round(level, 1)}, "notes"))
    return f"{name}\n{account}"


def main(phism: str, shared: str, *wanted: str) -> None:
    book = json.loads((PRESETS / "recipes.json").read_text())
    names = {Path(name).name: name for name in book["presets"]}
    if unknown := set(wanted) - set(names):
        sys.exit(f"refit.py: there is no recipe for {', '.join(sorted(unknown))}")

    def refit_one(short_name: str) -> str:
        recipe = book["presets"][names[short_name]]
        return refit(phism, Path(shared), names[short_name], recipe, book["credits"][recipe["credit"]])

    with ThreadPoolExecutor(2) as pool:
        for account in pool.map(refit_one, wanted or names):
            print(account, end="", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
