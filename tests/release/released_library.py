"""Programs that were built with a release's phism.h and libphism.so, and are then run with today's."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

from released_cases import Case, Release

# The release's own examples, in its tests/api. The first wants a locale with a decimal comma.
CLIENTS = ["client", "two_threads"]
CLIENT = 'LOCPATH=$(dirname "$(command -v client)") LC_ALL=de_DE client'

OPTIONS = ["seed 7", "rate 22050 channels 2", "bits 16 dither 1", "normalize -20LUFS", "room hall room-mix 0.4",
           "set decay=0.3", "noise pink snr 10", "loop 1", "gain -3 limit 1 ceiling -12dBTP", "trim 30",
           "labels labels.csv stems stems", "format flac", "jobs 1"]


def build_clients(release: Release, folder: Path) -> None:
    folder.mkdir()
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE"], check=True)
    for name in CLIENTS:
        subprocess.run(["cc", "-pthread", f"-I{release.tree}/src/api", release.tree / f"tests/api/{name}.c",
                        f"-L{release.tree}/build", "-lphism", "-o", folder / name], check=True)


def library_cases(release: Release) -> Iterator[Case]:
    if not release.has_library:
        return
    hello = '"$TREE/scores/hello.score"'
    yield Case("library", "its symbols",
               'nm -D --defined-only "$LD_LIBRARY_PATH/libphism.so.0" | cut -d" " -f3')
    yield Case("library", "two threads", f"two_threads {hello}")
    for path in sorted(release.tree.glob("scores/*.[cjs]*")):
        yield Case("library", f"read {path.name}", f"{CLIENT} '{path}' a.f32 duration 3; rm messages")
    yield Case("library", "read a MIDI file", f"{CLIENT} a.mid a.f32 kit studio map 1=kalimba; rm messages",
               f"phism score -q {hello} -o a.mid")
    for options in OPTIONS:
        yield Case("library", f"write with {options}", f"{CLIENT} {hello} out duration 1 {options}; rm messages")
    for name, words, status in [("a bad score", "bad a.wav", 2), ("a bad option", f"{hello} a.wav rate 1", 2),
                                ("a full disk", f"{hello} /dev/full", 3)]:
        yield Case("library", name, f"{CLIENT} {words} || status=$?; test -s messages; rm messages; exit $status",
                   files={"bad": "0 maraca shak"}, status=status)
