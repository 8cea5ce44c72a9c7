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
    elif rigour == Rigour.VALUES and key not in PROSE:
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


def midi_messages(file: bytes) -> list[tuple[float, str]]:
    messages = list(mido.MidiFile(file=io.BytesIO(file)))
    return [(round(seconds, 3), f"{message.type} {message.hex()}")
            for seconds, message in zip(accumulate(message.time for message in messages), messages)]


def midi_differences(old: bytes, new: bytes) -> Iterator[str]:
    before, after = midi_messages(old), midi_messages(new)
    old_notes, new_notes = ([each for each in messages if each[1].startswith("note_on")]
                            for messages in (before, after))
    if old_notes != new_notes:
        yield "the notes differ"
    elif lost := sorted(set(before) - set(after)):
        yield f"a message other than a note is gone: {lost[0][1]} at {lost[0][0]} s"


def players_of(page: bytes) -> list[bytes]:
    """Each take's player and figures. The rest of a page is its layout, which may change."""
    return sorted(re.findall(rb"<audio .*?</dl>", page, re.DOTALL))


def chunks_of(wav: bytes) -> dict[str, bytes]:
    chunks, at = {}, 12
    while at + 8 <= len(wav):
        size = int.from_bytes(wav[at + 4:at + 8], "little")
        chunks[wav[at:at + 4].decode("latin-1")] = wav[at + 8:at + 8 + size]
        at += 8 + size + size % 2
    return chunks


def wav_differences(old: bytes, new: bytes) -> list[str]:
    """By chunk, so that a correction of one need not excuse the samples."""
    before, after = chunks_of(old), chunks_of(new)
    return [f"the chunk `{name}` differs" for name in sorted(before.keys() | after.keys())
            if before.get(name) != after.get(name)] or ["the bytes differ"]


def differences(old: bytes, new: bytes, rigour: Rigour) -> Iterator[str]:
    if new == old:
        return
    text = as_text(old)
    if not old or not new:
        yield "it was empty" if new else "it is empty"
    elif rigour == Rigour.PRESENCE:
        return
    elif old[:4] == new[:4] == b"MThd":
        yield from midi_differences(old, new)
    elif old[:4] == new[:4] == b"RIFF" and rigour == Rigour.VALUES:
        yield from wav_differences(old, new)
    elif old.startswith(b"<!DOCTYPE html>"):
        if players_of(old) != players_of(new) or not players_of(old):
            yield "the page has other takes or figures"
    elif text is None:
        if old[:4] != new[:4] or (rigour == Rigour.VALUES and not old.startswith(b"\x89PNG")):
            yield "the bytes differ"
    elif (document := as_json(text)) is not None:
        yield from json_differences(document, as_json(as_text(new) or ""), rigour, "")
    else:
        yield from text_differences(text, new.decode(errors="replace"), rigour)
