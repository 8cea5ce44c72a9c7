"""What users of a release have kept: presets, scores, fits, fingerprints, manifests and scripts."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from released_cases import Case, Release
from released_outputs import Rigour

BRIEFLY = "-q --duration 0.25 --rate 16000 --bits float"

# What each model is fitted to.
RECORDINGS = {"shaker": "maraca", "whistle": "whistle", "bar": "xylophone C6", "modal": "claves",
              "dense": "snare"}

# The takes of a fit, and its options.
DENSE_FITS = {
    "two strengths": (["tom 0.3", "tom 1"], "--amount 0.3 --amount 1"),
    "two notes": (["xylophone C6", "xylophone G6"], "--pitch C6 --pitch G6"),
    "two openings": (["hihat-closed", "hihat-open"], "--open 0 --open 1"),
    "a shaker's takes": (["maraca", "maraca --seed 1"], ""),
}

# An event's key needs the right action, and some need one another. One of these suits each.
EVENTS: list[dict[str, Any]] = [
    {"voice": "marimba", "action": "strike", "roll": 20, "over": 0.1, "pattern": "X.x", "every": 0.1},
    {"voice": "whistle", "action": "set", "pea": 0.1, "over": 0.1},
]


def preset_cases(release: Release) -> Iterator[Case]:
    for path in sorted(release.tree.glob("presets/**/*.json")):
        name = path.stem
        if name == "recipes":  # how the presets were fitted
            continue
        is_flock = release.is_noise_flock(name)
        yield Case("presets", name,
                   f"phism sound {name} --bits float -o a.wav; phism presets {name} --json\n"
                   f"phism sound '{path}' --seed 5 {BRIEFLY} -o b.wav", has_noise_flock=is_flock)
        exact = "" if is_flock else "--exact"
        yield Case("fingerprints", name,
                   f'phism sound {name} | phism compare -q {exact} "$TREE/golden/{name}.json" -')
    yield Case("presets", "the list", "phism presets --json")
    for tag in sorted({tag for preset in release.presets() for tag in preset["tags"]}):
        yield Case("presets", f"tagged {tag}", f"phism presets --tag {tag} | cut -d' ' -f1")
    yield Case("presets", "the search path", "PHISM_PRESET_PATH=. phism sound mine",
               files={"mine.json": '{"extends": "maraca", "objects": 9}'})
    yield Case("fingerprints", "within tolerance",
               "phism compare -q kept.json a.flac; phism fingerprint a.flac -o a.json",
               "phism sound marimba | phism fingerprint - -o kept.json\n"
               "phism sound marimba --bits 16 --dither -o a.flac")


def values_of(entry: dict[str, Any]) -> list[Any]:
    """Each of a key's choices, or a number well inside its range, from its entry in a schema."""
    if "type" not in entry and "anyOf" in entry:  # a key that several models have
        return values_of(entry["anyOf"][0])
    if "minimum" not in entry:
        choices = entry.get("enum", entry.get("examples", []))
        return [choice for choice in choices if choice is not None and "." not in str(choice)]
    least, most = entry["minimum"], entry.get("maximum", 10)
    low, high = max(least, -2), min(most, 2)
    number = (least * min(most, 1e4)) ** 0.5 if least > 0 else low + 0.6 * (high - low)
    return [round(number) if "integer" in entry["type"] else round(number, 4)]


def preset_file_case(release: Release, name: str, preset: dict[str, Any]) -> Case:
    return Case("preset keys", name, f"phism sound p.json {BRIEFLY}", files={"p.json": json.dumps(preset)},
                has_noise_flock=release.is_noise_flock(preset["extends"], preset))


def value_cases(release: Release, model: str, names: list[str], key: str, entry: dict[str, Any]) -> Iterator[Case]:
    """In a file and on a line, on the first of the model's presets that can take the value."""
    for guess in values_of(entry):
        takers = ((name, value) for value in (guess, entry.get("minimum")) for name in names
                  if release.accepts({"extends": name, key: value}))
        name, value = next(takers, ("", None)) if model == "layers" else next(takers)
        if not name:  # the schema gives layers the keys of every model
            continue
        yield preset_file_case(release, f"{model} {key}={value}", {"extends": name, key: value})
        yield Case("score keys", f"{model} {key}={value}", f"phism sound {name} {key}={value} {BRIEFLY}",
                   is_optional=True, has_noise_flock=release.is_noise_flock(name, {key: value}))


def list_key_cases(release: Release, model: str, key: str, item: dict[str, Any],
                   base: dict[str, Any]) -> Iterator[Case]:
    """Each field in turn, in the first item of one of the release's own lists."""
    for name, entry in item["properties"].items():
        same = {other for other, its in item["properties"].items() if its == entry}
        same |= {"ratio", "frequency", "pitch"} if same & {"ratio", "frequency"} else set()
        first = {other: value for other, value in base[key][0].items() if other not in same}
        for value in values_of(entry):
            yield preset_file_case(release, f"{model} {key}.{name}={value}",
                                   {"extends": base["name"], key: [{**first, name: value}, *base[key][1:]]})


def key_cases(release: Release) -> Iterator[Case]:
    for model, definition in release.definitions("preset").items():
        names = [preset["name"] for preset in release.presets() if preset["model"] == model]
        if not names:
            continue
        for key, entry in definition["properties"].items():
            if "properties" in entry.get("items", {}):
                base = next(preset for preset in map(release.preset, names) if preset.get(key))
                yield from list_key_cases(release, model, key, entry["items"], base)
            yield from value_cases(release, model, names, key, entry)
        for action in release.actions():
            line = f"0.05 {names[0]} {action} {'gain=-9' if action == 'set' else ''}"
            yield Case("score keys", f"{model} {action}", f"phism render -e '{line}' {BRIEFLY}",
                       is_optional=True, has_noise_flock=release.is_noise_flock(names[0]))


def event_key_cases(release: Release) -> Iterator[Case]:
    event = release.definitions("score")["event"]["properties"]
    for key, entry in event.items():
        for value in values_of(entry) if key != "action" else []:
            for others in EVENTS:
                events = [{"time": 0, "voice": "whistle", "action": "breath"}, {"time": 0, **others, key: value}]
                yield Case("score keys", f"{others['action']} {key}={value}", f"phism render s.json {BRIEFLY}",
                           files={"s.json": json.dumps(events)}, is_optional=True)


def first_midi_case(release: Release, path: Path) -> Case:
    """For 0.1.0. The whistle is left out of the stored file, since 0.1.0 played its MIDI notes flat. A new
    file has the same notes, with other controllers round them. Its ticks follow the tempo, which 0.1.0
    left out, so it is left out here too; tests/score/round_trip.py checks a file that has one."""
    voices = release.voices(path)
    others = ",".join(["one", *(name for name, voice in voices.items() if "whistle" not in voice["preset"])])
    return Case("scores", f"{path.name} as midi",
                "phism render kept -q --duration 3 --bits float -o a.wav; phism score -q kept --to json\n"
                f"phism score -q '{path}' note | sed '/^tempo /d' | phism score -q --to midi |\n"
                "phism score -q --to jsonl |\n"
                "jq -c 'select(.amount > 0 and .time < 2) | [.time, .action, .amount]' > again",
                f"phism score -q '{path}' note --only {others} --to midi -o kept",
                files={"note": "voice one claves\n0 one strike"})


def score_cases(release: Release) -> Iterator[Case]:
    for path in sorted(release.tree.glob("scores/*.[cjs]*")):
        has_flock = any(release.is_noise_flock(voice["preset"], voice) for voice in release.voices(path).values())
        yield Case("scores", path.name, f"phism render --strict '{path}' -o a.wav", has_noise_flock=has_flock)
        for syntax in release.choices("score", "to"):
            if syntax == "midi" and release.version == "0.1.0":
                yield first_midi_case(release, path)
                continue
            yield Case("scores", f"{path.name} as {syntax}",
                       f"phism render kept -q --duration 3 --bits float -o a.wav; phism score -q kept --to json\n"
                       f"phism score -q '{path}' --to {syntax} -o again",
                       f"phism score -q '{path}' --to {syntax} -o kept", has_noise_flock=has_flock)


def dense_fit_cases() -> Iterator[Case]:
    """Each shape that a fit's tables can have, with all that such a preset can play."""
    actions = "strike 'strike 0.3' 'strike 500Hz' 'strike open=0.4' shake scrape walk drop roll slide break"
    for name, (takes, options) in DENSE_FITS.items():
        record = "".join(f"phism sound {take} -q --duration 0.3 -o {index}.wav; " for index, take in enumerate(takes))
        yield Case("fits", f"a kept dense fit of {name}",
                   f"phism sound kept.json {BRIEFLY} -o a.wav; phism presets kept.json --json\n"
                   f"for action in {actions}; do\n"
                   f'  phism render -e "0 kept.json $action" {BRIEFLY} --duration 0.6 -o "$action.wav"\n'
                   "done",
                   f"{record}phism fit -q ?.wav --model dense {options} -o kept.json")


def fit_cases(release: Release) -> Iterator[Case]:
    models = release.choices("fit", "model")
    actions = " ".join(release.actions())
    for model, more in [*((model, "") for model in models), ("modal", "--residual")]:
        record = f"phism sound {RECORDINGS.get(model, 'claves')} --duration 0.5 -o a.wav"
        fit = f"phism fit a.wav --model {model} {more}"
        yield Case("fits", f"a kept {model} {more}".strip(),
                   "phism sound kept.json --bits float -o b.wav; phism presets kept.json --json\n"
                   "phism sound kept.json 700Hz 0.5 -q --seed 3 --rate 44100 -o c.wav",
                   f"{record}; {fit} -o kept.json")
        yield Case("fits", f"a new {model} {more}".strip(),
                   f"{fit} -o new.json 2>&1 | sed -n 1p; phism sound new.json -q -o b.wav; rm b.wav\n"
                   "phism presets new.json --json | jq -r .model > model; rm new.json",
                   record, rigour=Rigour.FIELDS)
    if "dense" in models:
        yield from dense_fit_cases()
    # Whichever model is chosen must take the keys and the actions of the release's choice.
    for recording in RECORDINGS.values():
        yield Case("fits", f"the model for {recording}",
                   "phism fit a.wav -o new.json 2>&1 | sed -n '1s/: [a-z]*,/: MODEL,/p' > line\n"
                   "phism presets new.json --json | jq '.parameters | map_values({})' > keys\n"
                   f"for action in {actions}; do\n"
                   '  echo "0 new.json ${action/set/set gain=0}" > score\n'
                   "  if phism check score --duration 1 2> /dev/null; then echo $action; fi\n"
                   "done; rm new.json score",
                   f"phism sound {recording} --duration 0.5 -o a.wav", rigour=Rigour.FIELDS)


def manifest_cases() -> Iterator[Case]:
    batch = ('phism batch maraca marimba "$TREE/scores/hello.score" -q -n 2 --duration 0.3 --set transpose=-2..2 '
             "--sweep gain=-9,-6 -d takes")
    for manifest in "m.json", "m.csv":
        kept = f"{batch} --manifest {manifest}"
        yield Case("manifests", f"{manifest} is written", kept)
        yield Case("manifests", f"{manifest} is checked", f"{kept} --check", kept)
        yield Case("manifests", f"{manifest} finds a changed file", f"{kept} --check",
                   f"{kept}; truncate -s 100 $(ls takes/* | head -1)", status=1)
    for options in "--bits float", "--bits float --loop", "--format aiff --duration 1001smp":
        kept = f"{batch} {options} --manifest m.json"
        yield Case("manifests", f"files of {options} are checked", f"{kept} --check", kept)
        yield Case("manifests", f"a changed sample of {options} is found", f"{kept} --check",
                   f"{kept}; printf abc | dd of=$(ls takes/* | head -1) bs=1 seek=999 conv=notrunc", status=1)
    yield Case("manifests", "its commands remake the files", "jq -r '.files[].command' m.json | bash -e",
               f"{batch} --manifest m.json; rm takes/*")


def manual_cases(release: Release) -> Iterator[Case]:
    for page in sorted(release.tree.glob("docs/*.md")):
        blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
        if blocks:
            yield Case("manual's scripts", page.name, "".join(blocks), rigour=Rigour.PRESENCE)


def file_cases(release: Release) -> list[Case]:
    return [*manual_cases(release), *fit_cases(release), *score_cases(release), *manifest_cases(),
            *preset_cases(release), *key_cases(release), *event_key_cases(release)]
