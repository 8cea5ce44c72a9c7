"""released.py VERSION TREE BUILD [PATTERN]: what worked with a release must still work.

TREE has the release's files, built in TREE/build, and BUILD has today's program and library.
Each case is a script that runs once with each program, in copies of one folder. PATTERN is a
regular expression that chooses cases by name."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from released_cases import Case, Release
from released_corrections import CORRECTIONS, Correction, with_corrected_header
from released_features import feature_cases
from released_files import file_cases
from released_library import build_clients, library_cases
from released_options import option_cases
from released_outputs import differences

UNUSED = "the release refuses it"
LIBRARY = "libphism.so.0"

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
# The same for what came after 0.1.0, and for what only that release is allowed.
LATER_BREAKAGES = {
    "presets: rain": 'if [ $1 = sound ]; then was "$@" --gain 0.001; else was "$@"; fi',
    "motions: step-gravel walk shoe=heel": 'was "${@/shoe=heel/shoe=bare}"',
    "fits: a kept dense": 'was "${@/700Hz/701Hz}"',
    "features: labels as txt": 'was "$@" && sed -i 1d labels.txt',
    "features: stems": 'was "$@" && cp stems/feet.wav stems/cup.wav',
    "scores: hello.score as midi":
        'if [ "${!#}" = again ]; then was "$@" --stretch 1.01; else was "$@"; fi',
    "library: read hello.score": "",  # the broken folder's library is an empty file
}


def run(script: str, programs: Path, tree: Path, folder: Path) -> subprocess.CompletedProcess[bytes]:
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("PHISM_", "MAKE"))}
    environment.update(PATH=f"{programs}:{programs.parent / 'clients'}:{environment['PATH']}",
                       LD_LIBRARY_PATH=str(programs), PHISM_PLAYER="cat > played.wav", TREE=str(tree))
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


def faults_of(case: Case, release: Release, work: Path, role: str) -> Iterator[str]:
    """Gives nothing when the program in that folder of `work` does what the release does."""
    with tempfile.TemporaryDirectory(dir=work) as own:
        old, new = Path(own, "old"), Path(own, "new")
        old.mkdir()
        for name, text in case.files.items():
            (old / name).write_text(text)
        if case.stored and (made := run(case.stored, work / "released", release.tree, old)).returncode:
            yield f"the release cannot make the files, with {ending(made)}"
            return
        shutil.copytree(old, new)
        before = run(case.script, work / "released", release.tree, old)
        if before.returncode != case.status:
            yield UNUSED if case.is_optional else f"the release itself gives {ending(before)}"
            return
        after = run(case.script, work / role, release.tree, new)
        if after.returncode != case.status:
            yield ending(after)
            return
        written = {"standard output": after.stdout, **files_in(new)}
        for name, wanted in {"standard output": before.stdout, **files_in(old)}.items():
            if name not in written:
                yield f"{name} is missing"
            elif case.has_noise_flock and wanted[:4] == written[name][:4] == b"RIFF":
                if not is_within_tolerance(wanted, written[name], work):
                    yield f"{name}: the sound is out of tolerance"
            elif written[name] != wanted:
                wanted = with_corrected_header(release.version, wanted)
                yield from (f"{name}: {each}" for each in differences(wanted, written[name], case.rigour))


def judge(name: str, case: Case, release: Release, work: Path, role: str) -> tuple[str, set[Correction]]:
    """The first fault that no correction excuses, or nothing; and the corrections that it needed."""
    used: set[Correction] = set()
    for fault in faults_of(case, release, work, role):
        excuses = {correction for correction in CORRECTIONS
                   if release.version in correction.releases and correction.excuses(name, fault)}
        if not excuses:
            return fault, used
        used |= excuses
    return "", used


def missed_breakages(cases: dict[str, Case], release: Release, work: Path) -> Iterator[str]:
    broken = work / "broken/phism"
    broken.parent.mkdir()
    broken.touch(0o755)
    broken.with_name(LIBRARY).touch()
    for name, script in (BREAKAGES | ({} if release.version == "0.1.0" else LATER_BREAKAGES)).items():
        broken.write_text(f"#!/bin/bash\nwas() {{ '{release.program}' \"$@\"; }}\n{script}\n")
        if judge(name, cases[name], release, work, "broken")[0] in ("", UNUSED):
            yield name


def check(release: Release, work: Path, pattern: str) -> int:
    """Gives the number of failures."""
    named = {f"{case.group}: {case.name}": case
             for cases in (file_cases, feature_cases, library_cases, option_cases) for case in cases(release)}
    names = [name for name in named if re.search(pattern, name)]
    passed: Counter[str] = Counter()
    corrected: Counter[Correction] = Counter()
    failures = [] if pattern else [f"{name}: it passes a program that is broken on purpose"
                                   for name in missed_breakages(named, release, work)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = pool.map(lambda name: judge(name, named[name], release, work, "current"), names)
        for name, (fault, used) in zip(names, verdicts):
            corrected.update(used)
            if not fault:
                passed[named[name].group] += 1
            elif fault != UNUSED:
                failures.append(f"{name}: {fault.strip()}\n  {named[name].script[:300]}")
    failures += [f"no case needs the correction: {correction.reason}" for correction in CORRECTIONS
                 if not pattern and release.version in correction.releases and correction not in corrected]
    for failure in failures:
        print(f"FAILED {failure}")
    for group, count in passed.items():
        print(f"{count:6} {group}")
    for correction, count in corrected.items():
        print(f"{count:6} of those differ, since {correction.reason}")
    print(f"{passed.total()} passed, {len(failures)} failed")
    return len(failures) if passed else 1


def main(version: str, tree_name: str, build: str, pattern: str = "") -> int:
    tree = Path(tree_name).resolve()
    release = Release(version, tree, tree / "build/phism")
    with tempfile.TemporaryDirectory() as work:
        for role, folder in ("released", tree / "build"), ("current", Path(build).resolve()):
            Path(work, role).mkdir()
            for name in "phism", LIBRARY:
                Path(work, role, name).symlink_to(folder / name)
        if release.has_library:
            build_clients(release, Path(work, "clients"))
        return 1 if check(release, Path(work), pattern) else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
