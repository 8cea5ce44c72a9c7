"""agreement.py SCHEMAS: prints each document that phism and its schema judge differently."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jsonschema import Draft7Validator

# Each is right for some keys and wrong for others, by its spelling alone. A schema cannot see
# whether the number in a string is in range.
VALUES: dict[str, list[Any]] = {
    "gain": [-6, 61, "-6dB", "-6 DB", "\u22126", "-6Hz", "-9..-6", "loud", "x1", "1/2", "", True, None, [1], {}],
    "pan": [0.5, 2, "50%", "0,5", "1dB"],
    "pitch": [440, 7, "C4", "bb3", "H4", "C", "1.2kHz", "C4..C5", "440 hz", "4s"],
    "decay": [1, 0, "250ms", "0:02.5", "1Hz", "1..2", "2s"],
    "transpose": [7, "7st", "7dB"],
    "mallets": [4, 4.0, "4", 1, 3, "four", None],
    "body": ["tube", "TUBE", None, 1],
}
FORMS = ["closed", "Closed", "open", 1]
TIMBRES = [0.5, "follow", "Follow", "followed", "0.5", 1]
HEADERS: dict[str, list[Any]] = {
    "seed": [7, 7.0, 1e3, "7", "1e3", 7.5, -1, 2 ** 64 - 1, 2 ** 64, "x", None],
    "rate": [8000, 8e3, 8000.5, "44.1kHz", 100, "8000..9000"],
    "channels": [2, 2.0, "2", 1.5, 3],
    "version": [1, 1.0, "1", "1.0", 2, 0],
    "duration": [1, 0, -1, "2b", "long"],
    "tempo": [90, "90", 0, [], [90], {"tempo": 90, "at": "1b"}, {"at": 1}, {"tempo": None}, "1..2"],
    "room": ["room", {"name": "room", "mix": 0.5}, {"mix": 0.5}, {"name": "room", "file": "a.wav"},
             {"name": "room", "file": None}, {"name": "room", "mix": 2}],
}
EVENTS: list[dict[str, Any]] = [
    {"time": None}, {"time": "+1b"}, {"time": -1}, {"time": "soon"}, {"time": "1 hour"}, {"action": "STRIKE"},
    {"action": "hit"}, {"amount": 0.5, "velocity": 0.5}, {"amount": None, "velocity": 0.5},
    {"pitch": "C4", "note": 60}, {"note": "C4"}, {"note": 60.5}, {"repeat": 2}, {"repeat": 1},
    {"repeat": 2.0, "every": 1}, {"repeat": 0, "every": 1}, {"repeat": 1.5, "every": 1}, {"every": 1},
    {"pattern": "X.x"}, {"pattern": "X.x", "every": 1}, {"pattern": "Xo", "every": 1}, {"roll": 9},
    {"over": 1}, {"roll": 9, "over": 1}, {"hold": 1}, {"hold": None}, {"curve": "exp"}, {"level": -6},
    {"action": "set", "gain": 0, "over": 1, "hold": 1, "curve": "EXP"}, {"action": "set", "gain": 0, "amount": 1},
    {"action": "set"}, {"action": "damp", "roll": 9, "over": 1}, {"comment": [1]},
    {"pitch": "C4,E4"}, {"pitch": ["C4", 900]}, {"time": "2|1-20ms"}, {"amount_end": 1}, {"action": "damp", "flam": 0.1},
]
MODE = {"ratio": 1, "decay": 1}
PRESETS: list[dict[str, Any]] = [
    {"model": "modal"}, {"model": "modal", "modes": [MODE]}, {"model": "Modal", "modes": [MODE]},
    {"model": "modal", "modes": None}, {"model": "modal", "modes": []}, {"model": "layers"}, {"model": None},
    {"model": "modal", "modes": [{**MODE, "decay": None}]}, {"model": "modal", "modes": [{**MODE, "shape": "Sine"}]},
    {"model": "shaker", "resonances": [{"pitch": "C6", "bandwidth": 99}]},
    {"extends": "claves", "description": 5}, {"extends": "claves", "tags": [5]}, {"extends": "claves", "version": 1.0},
    {"extends": "claves", "decay": "1b"}, {"extends": "claves", "pitch": 900, "frequency": 900},
    {"extends": "maraca", "pitched": True}, {"extends": "maraca", "pitched": "yes"},
]


def scores() -> Iterator[Any]:
    strike = {"time": 0, "voice": "v", "action": "strike"}

    def score(preset: str = "claves", voice: Any = None, event: Any = None, **header: Any) -> dict[str, Any]:
        return {**header, "voices": {"v": {"preset": preset, **(voice or {})}}, "events": [{**strike, **(event or {})}]}

    yield from (score(voice={key: value}) for key, values in VALUES.items() for value in values)
    yield from (score("tom-fm", {"form": form}) for form in FORMS)
    yield from (score("tom-fm", {"timbre": timbre}) for timbre in TIMBRES)
    yield from (score(**{key: value}) for key, values in HEADERS.items() for value in values)
    yield from (score(event=event) for event in EVENTS)
    yield {"voices": {"1": "claves"}, "events": [{**strike, "voice": 1}]}


def presets() -> Iterator[Any]:
    yield from ({"extends": "claves", key: value} for key, values in VALUES.items() for value in values)
    yield from PRESETS


def main(folder: str) -> None:
    for kind, documents in ("score", list(scores())), ("preset", list(presets())):
        validator = Draft7Validator(json.loads(Path(folder, f"{kind}.schema.json").read_bytes()))
        for document in documents:
            Path("a.json").write_text(json.dumps(document))
            command = ["phism", "check" if kind == "score" else "presets", "a.json"]
            is_taken = subprocess.run(command, capture_output=True, check=False).returncode == 0
            if is_taken != validator.is_valid(document):
                print(f"only {'phism' if is_taken else 'the schema'} takes {json.dumps(document)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
