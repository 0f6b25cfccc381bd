"""Preparing a map for OSRM once, and keeping it in the user's cache.

A prepared map is known by its content, its profile and OSRM's version. It appears whole or not at all.
Its checksums are compared before each use, since OSRM crashes on damaged data.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

import filelock
import osrm
import psutil

from scheddeliv_deap.errors import LOG, InputError, within
from scheddeliv_deap.model.roads import MAP_ENDINGS
from scheddeliv_deap.roads import streets
from scheddeliv_deap.roads.cache import CACHE_VARIABLE, cache_folder, digest, map_digest
from scheddeliv_deap.roads.renumbering import has_negative_ids, write_renumbered

FORMAT = 1
INPUTS, GRAPH, CHECKSUMS = "inputs", "map.osrm", "checksums.json"
SECONDS_BETWEEN_LINES = 10
# OSRM is killed like this when memory runs out, as `python -m osrm` reports it.
KILLED = 256 - 9


def prepared(path: str, profile: str) -> Path:
    """The folder that holds the map at `path`, ready for routing."""
    content, cache = map_digest(path), cache_folder()
    folder = cache / f"{content[:32]}-{profile}-{version('osrm-bindings')}-{FORMAT}"
    if _is_whole(folder):
        return folder
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with _locked(folder, path):
            if not _is_whole(folder):
                _prepare(path, profile, folder)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be prepared in {cache}: {error.strerror}. Set {CACHE_VARIABLE} to another folder"
        ) from None
    return folder


def _checksums(folder: Path) -> dict[str, object]:
    files = {
        path.name: digest(path) for path in folder.iterdir() if path.name.startswith(("map.", "streets."))
    }
    return {"format": FORMAT, "files": files}


def _is_whole(folder: Path) -> bool:
    try:
        return json.loads((folder / CHECKSUMS).read_bytes()) == _checksums(folder)
    except (OSError, ValueError):
        return False


@contextmanager
def _locked(folder: Path, path: str) -> Iterator[None]:
    lock = filelock.FileLock(f"{folder}.lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        LOG.warning("Another run is preparing %s. Waiting for it.", path)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _prepare(path: str, profile: str, folder: Path) -> None:
    cause = (
        "again, since its prepared copy is damaged" if folder.exists() else "once, and later runs need not"
    )
    LOG.warning("Preparing %s for the profile %s. This is done %s.", path, profile, cause)
    # What a killed run left behind goes too.
    for old in folder.parent.glob(f"{folder.name}.draft*"):
        shutil.rmtree(old, ignore_errors=True)
    if folder.exists():
        shutil.rmtree(folder)
    draft = Path(tempfile.mkdtemp(prefix=f"{folder.name}.draft", dir=folder.parent))
    try:
        LOG.warning("  1 of 3: reading the roads")
        linked = _extract(path, profile, draft)
        LOG.warning("  2 of 3: indexing the quickest ways")
        _run(path, draft, "contract", GRAPH)
        LOG.warning("  3 of 3: keeping the streets to draw")
        with within(path):
            streets.extract(linked, profile, draft)
        shutil.rmtree(linked.parent)
        (draft / CHECKSUMS).write_text(json.dumps(_checksums(draft)))
        draft.chmod(folder.parent.stat().st_mode & 0o777)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    LOG.warning("  It is kept in %s", folder)


def _extract(path: str, profile: str, draft: Path) -> Path:
    """Returns the map that OSRM has read. Looking for negative ids is slow, so that waits for a failure."""
    linked = _with_inputs(path, draft)
    command = ("extract", "--profile", f"{INPUTS}/{profile}.lua", "--output", GRAPH)
    try:
        _run(path, draft, *command, f"{INPUTS}/{linked.name}")
        return linked
    except InputError as error:
        if "node ID" not in str(error) or not has_negative_ids(linked):
            raise
    write_renumbered(linked, renumbered := linked.with_name("renumbered.osm.pbf"))
    _run(path, draft, *command, f"{INPUTS}/{renumbered.name}")
    return renumbered


def _with_inputs(path: str, draft: Path) -> Path:
    """OSRM takes no path with a space, so the profiles and the map go into its folder. Returns the map."""
    shutil.copytree(Path(osrm.__file__).parent / "share" / "profiles", draft / INPUTS)
    linked = draft / INPUTS / f"map{next(each for each in MAP_ENDINGS if path.lower().endswith(each))}"
    try:
        linked.symlink_to(os.path.abspath(path))
    except OSError:  # Windows lets few users make links.
        shutil.copyfile(path, linked)
    return linked


def _run(path: str, draft: Path, *words: str) -> None:
    """One of OSRM's programs, with a line of progress now and then."""
    log, started = draft / "log.txt", time.monotonic()
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "osrm", *words],
            cwd=draft,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        while process.returncode is None:
            try:
                process.wait(SECONDS_BETWEEN_LINES)
            except subprocess.TimeoutExpired:
                LOG.warning("    after %.0f s: %s", time.monotonic() - started, _last_line(log))
    finally:
        _end(process)
    if process.returncode:
        raise InputError(f"{path}: {_failure(_last_line(log), process.returncode, draft.parent)}")


def _end(process: subprocess.Popen[bytes]) -> None:
    """`python -m osrm` passes no signal on to the program that it started."""
    if process.poll() is None:
        with suppress(psutil.Error):
            for child in psutil.Process(process.pid).children():
                child.kill()
        process.kill()
        process.wait()


def _last_line(log: Path) -> str:
    lines = (
        re.sub(r"^(\[.*?\] *)+|what\(\):", "", line)
        for line in log.read_text("utf-8", "replace").splitlines()
    )
    return next((text for line in reversed(list(lines)) if (text := line.strip(" ."))), "")[:200]


def _failure(line: str, status: int, cache: Path) -> str:
    if status == KILLED or "bad_alloc" in line:
        return "there is too little memory to prepare this map; cut out the area that you serve"
    if "no edges" in line:
        return "the map has no road for this profile"
    if "space" in line or shutil.disk_usage(cache).free < 10**6:
        return f"the disk of {cache} is full; make room, or set {CACHE_VARIABLE} to another folder"
    return f"the map is damaged, or is no OpenStreetMap file; download it again. OSRM says: {line!r}"
