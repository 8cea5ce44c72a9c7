"""released.py TREE RELEASED CURRENT [PATTERN]: what worked with a release must still work.

Each case is a script that runs once with each program, in copies of one folder. PATTERN is a
regular expression that chooses cases by name."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from released_cases import Case, Release
from released_files import file_cases
from released_options import option_cases
from released_outputs import differences

UNUSED = "the release refuses it"

# The check must be able to fail. Each of these stands in for a program that has broken a promise,
# with the release as `was`, and the case that it names must catch it.
BREAKAGES = {
    "presets: maraca": 'if [ $1 = sound ]; then was "$@" --gain 0.001; else was "$@"; fi',
    "presets: birds": 'if [ $1 = sound ]; then was "$@" --gain 0.001; else was "$@"; fi',
    "presets: rain": 'if [ $1 = sound ]; then was "$@" --gain 1.5; else was "$@"; fi',
    "presets: the list": """was "$@" | jq 'map(select(.name != "guiro"))'""",
    "presets: cabasa": """was "$@" | sed 's/"max": 60/"max": 50/'""",
    "fingerprints: marimba": 'if [ $1 = sound ]; then was "$@" --dither; else was "$@"; fi',
    "scores: hello.score as csv": 'was "$@" && if [ -f again ]; then sed -i 1s/^/new,/ again; fi',
    "fits: a kept modal --residual": 'rm -f kept-residual.wav; was "$@"',
    "fits: the model for maraca": 'if [ $1 = fit ]; then was "$@" --model whistle; else was "$@"; fi',
    "manifests: m.json is written": 'was "$@" && sed -i s/peak_db/peak/ m.json',
    "options: render --du 0.03": 'was "${@/--du/--d}"',
    "options: analyze --json": """was "$@" | jq 'del(.modes[].decay)'""",
    "exit statuses: render with a full disk": 'was "$@" || exit 2',
}


def run(script: str, programs: Path, tree: Path, folder: Path) -> subprocess.CompletedProcess[bytes]:
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("PHISM_", "MAKE"))}
    environment.update(PATH=f"{programs}:{environment['PATH']}", TREE=str(tree))
    return subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=folder, env=environment,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=600, check=False)


def ending(result: subprocess.CompletedProcess[bytes]) -> str:
    return f"exit status {result.returncode}: {result.stderr.decode(errors='replace')[:400]}"


def files_in(folder: Path) -> dict[str, bytes]:
    return {str(path.relative_to(folder)): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}


def is_within_tolerance(old: bytes, new: bytes, work: Path) -> bool:
    """Two WAV files, as the release judges a sound against its golden."""
    with tempfile.TemporaryDirectory(dir=work) as own:
        Path(own, "old.wav").write_bytes(old)
        Path(own, "new.wav").write_bytes(new)
        return subprocess.run([work / "released/phism", "compare", "-q", "old.wav", "new.wav"], cwd=own,
                              capture_output=True, check=False).returncode == 0


def fault_of(case: Case, tree: Path, work: Path, role: str = "current") -> str:
    """Empty when the program in that folder of `work` does what the release does."""
    with tempfile.TemporaryDirectory(dir=work) as own:
        old, new = Path(own, "old"), Path(own, "new")
        old.mkdir()
        for name, text in case.files.items():
            (old / name).write_text(text)
        if case.stored and (made := run(case.stored, work / "released", tree, old)).returncode:
            return f"the release cannot make the files, with {ending(made)}"
        shutil.copytree(old, new)
        before = run(case.script, work / "released", tree, old)
        if before.returncode != case.status:
            return UNUSED if case.is_optional else f"the release itself gives {ending(before)}"
        after = run(case.script, work / role, tree, new)
        if after.returncode != case.status:
            return ending(after)
        written = {"standard output": after.stdout, **files_in(new)}
        for name, wanted in {"standard output": before.stdout, **files_in(old)}.items():
            if name not in written:
                return f"{name} is missing"
            if case.has_noise_flock and wanted[:4] == written[name][:4] == b"RIFF":
                if not is_within_tolerance(wanted, written[name], work):
                    return f"{name}: the sound is out of tolerance"
                continue
            for difference in differences(wanted, written[name], case.rigour):
                return f"{name}: {difference}"
        return ""


def missed_breakages(cases: dict[str, Case], release: Release, work: Path) -> list[str]:
    broken = work / "broken/phism"
    broken.parent.mkdir()
    broken.touch(0o755)
    missed = []
    for name, script in BREAKAGES.items():
        broken.write_text(f"#!/bin/bash\nwas() {{ '{release.program}' \"$@\"; }}\n{script}\n")
        if fault_of(cases[name], release.tree, work, "broken") in ("", UNUSED):
            missed.append(name)
    return missed


def main(tree_name: str, released: str, current: str, pattern: str = "") -> int:
    release = Release(Path(tree_name).resolve(), Path(released).resolve())
    named = {f"{case.group}: {case.name}": case for case in (*file_cases(release), *option_cases(release))}
    cases = [case for name, case in named.items() if re.search(pattern, name)]
    passed: Counter[str] = Counter()
    failed = 0
    with tempfile.TemporaryDirectory() as work, ThreadPoolExecutor(os.cpu_count()) as pool:
        for role, program in ("released", released), ("current", current):
            Path(work, role).mkdir()
            Path(work, role, "phism").symlink_to(Path(program).resolve())
        for name in missed_breakages(named, release, Path(work)):
            failed += 1
            print(f"FAILED {name}: it passes a program that is broken on purpose")
        faults = pool.map(lambda case: fault_of(case, release.tree, Path(work)), cases)
        for case, fault in zip(cases, faults):
            if not fault:
                passed[case.group] += 1
            elif fault != UNUSED:
                failed += 1
                print(f"FAILED {case.group}: {case.name}: {fault.strip()}\n  {case.script[:300]}")
    for group, count in passed.items():
        print(f"{count:6} {group}")
    print(f"{passed.total()} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
