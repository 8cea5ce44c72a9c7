"""Whether an output still holds what a release's did. A later version may add, and never take away."""

import io
import json
import re
from collections.abc import Iterator
from enum import Enum
from itertools import accumulate
from typing import Any

import mido


class Rigour(Enum):
    VALUES = "a sound has its bytes, and text and JSON have their values"
    FIELDS = "measurements, which may improve: text has its labels, and JSON its fields and types"
    PRESENCE = "prose and pictures: they are still written"


PROSE = {"description", "meaning", "source"}
# Each is a name or a file, which 0.1.0 gave in seconds.
CORRECTED = (".body.unit", ".residual.unit", ".grain.unit")
SETS = {"tags", "choices"}


def kind_of(value: Any) -> type:
    return float if type(value) is int else type(value)


def json_differences(old: Any, new: Any, rigour: Rigour, path: str) -> Iterator[str]:
    key = path.rpartition(".")[2]
    if kind_of(old) != kind_of(new):
        yield f"{path} was {old!r:.60}, and is {new!r:.60}"
    elif isinstance(old, dict):
        for name, value in old.items():
            if name in new:
                yield from json_differences(value, new[name], rigour, f"{path}.{name}")
            else:
                yield f"{path}.{name} is gone"
    elif isinstance(old, list):
        yield from list_differences(old, new, rigour, path)
    elif rigour == Rigour.VALUES and key not in PROSE and not path.endswith(CORRECTED):
        if not (new <= old if key == "min" else new >= old if key == "max" else new == old):
            yield f"{path} was {old!r}, and is {new!r}"


def list_differences(old: list[Any], new: list[Any], rigour: Rigour, path: str) -> Iterator[str]:
    if path.rpartition(".")[2] in SETS:
        yield from (f"{path} has lost {item!r}" for item in old if item not in new)
    elif old and all(isinstance(item, dict) and "name" in item for item in (*old, *new)):
        yield from json_differences({item["name"]: item for item in old},
                                    {item["name"]: item for item in new}, rigour, path)
    elif len(old) != len(new) if rigour == Rigour.VALUES else old and not new:
        yield f"{path} had {len(old)} items, and has {len(new)}"
    else:
        for index, pair in enumerate(zip(old, new)):
            yield from json_differences(*pair, rigour, f"{path}[{index}]")


def text_differences(old: str, new: str, rigour: Rigour) -> Iterator[str]:
    """Each old line must start a new one, in order and in whole words or cells."""
    def lines_of(text: str) -> list[str]:
        if rigour == Rigour.FIELDS:
            text = re.sub(r"[-+]?\d[\d.]*(e[-+]?\d+)?", "0", text)
        lines = [" ".join(line.split()) for line in text.splitlines()]
        return lines if rigour == Rigour.VALUES else list(dict.fromkeys(lines))

    rest = iter(lines_of(new))
    for line in lines_of(old):
        if not any(other == line or other.startswith((f"{line} ", f"{line},", f"{line};")) for other in rest):
            yield f"the line `{line}` is gone"


def as_text(output: bytes) -> str | None:
    try:
        return None if b"\0" in output else output.decode()
    except UnicodeDecodeError:
        return None


def as_json(text: str) -> Any:
    """A document, or the list of JSON Lines; else None."""
    for document in text, f"[{','.join(text.splitlines())}]":
        try:
            return json.loads(document) or None
        except ValueError:
            continue
    return None


def with_full_format_chunk(wav: bytes) -> bytes:
    """A float WAV as the specification has it, with the cbSize that 0.1.0 left out of `fmt `. The
    two bytes come out of the padding, where there is some."""
    if wav[:4] != b"RIFF" or wav[8:22] != b"WAVEfmt \x10\0\0\0\x03\0":
        return wav
    riff_size, rest = int.from_bytes(wav[4:8], "little"), wav[36:]
    if rest[12:16] == b"PAD ":
        rest = rest[:16] + bytes([rest[16] - 2]) + rest[17:20] + rest[22:]
    else:
        riff_size += 2
    return b"RIFF" + riff_size.to_bytes(4, "little") + b"WAVEfmt \x12\0\0\0" + wav[20:36] + b"\0\0" + rest


def with_odd_sound_chunk(aiff: bytes) -> bytes:
    """0.1.0 counted the pad byte of a mono 24-bit AIFF into the size of SSND."""
    if aiff[8:16] != b"AIFFCOMM" or aiff[20:22] + aiff[26:28] != b"\0\1\0\x18" or aiff[38:42] != b"SSND":
        return aiff
    return aiff[:42] + (8 + 3 * int.from_bytes(aiff[22:26], "big")).to_bytes(4, "big") + aiff[46:]


def midi_notes(file: bytes) -> list[tuple[float, int, int, int]]:
    messages = list(mido.MidiFile(file=io.BytesIO(file)))
    return [(round(seconds, 3), message.channel, message.note, message.velocity)
            for seconds, message in zip(accumulate(message.time for message in messages), messages)
            if message.type == "note_on"]


def differences(old: bytes, new: bytes, rigour: Rigour) -> Iterator[str]:
    if new in (old, with_full_format_chunk(old), with_odd_sound_chunk(old)):
        return
    text = as_text(old)
    if not old or not new:
        yield "it was empty" if new else "it is empty"
    elif rigour == Rigour.PRESENCE:
        return
    elif old[:4] == new[:4] == b"MThd":
        if midi_notes(old) != midi_notes(new):
            yield "the notes differ"
    elif text is None:
        if old[:4] != new[:4] or (rigour == Rigour.VALUES and not old.startswith(b"\x89PNG")):
            yield "the bytes differ"
    elif (document := as_json(text)) is not None:
        yield from json_differences(document, as_json(as_text(new) or ""), rigour, "")
    else:
        yield from text_differences(text, new.decode(errors="replace"), rigour)
