"""Each limit, passed, under a cap on memory and time; and the largest uses that must work.

Each file is given to the command line, and dropped on the screen.
"""

import argparse
import json
import os
import re
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import urllib3
from drilling import PLAIN, Screen, exit_status, expect, finish, whole_day

MEMORY_CAP, SECONDS = 1_500_000_000, 10
HEAD = '{"machines":["M1"],"vehicles":1,"depot":{"x":0,"y":0},"orders":['
ORDER = '{"id":"a","x":1,"y":1,"processing":[1]}'


def workbook(name: str, parts: dict[str, Iterator[bytes]]) -> str:
    with (
        zipfile.ZipFile("orders.xlsx") as template,
        zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for part in template.namelist():
            with book.open(part, "w", force_zip64=True) as file:
                file.writelines(parts.get(part) or [template.read(part)])
    return name


def sheet(rows: int, cell: str) -> Iterator[bytes]:
    yield b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    yield b'<dimension ref="A1"/><sheetData>'
    yield from (f'<row r="{row}"><c r="{cell}{row}"><v>1</v></c></row>'.encode() for row in range(1, rows))
    yield b"</sheetData></worksheet>"


def written(name: str, text: str) -> str:
    Path(name).write_text(text)
    return name


def day(
    steps: int = 1, orders: int = 1, plants: int = 1, windows: int = 1, breaks: int = 1, units: int = 1
) -> str:
    """A file of format 3. Steps, windows and units are those of each order."""
    order = {
        "x": 1,
        "y": 1,
        "steps": [{"processing": {"M1": 1}}] * steps,
        "windows": [[20 * n, 20 * n + 10] for n in range(windows)],
        "size": {f"unit {n}": 1 for n in range(units)},
    }
    rests = [{"earliest": 30 * n, "latest": 30 * n + 20, "duration": 1} for n in range(breaks)]
    document = {
        "format": 3,
        "machines": ["M1"],
        "plants": [{"id": f"P{n}", "x": n, "y": 0, "machines": ["M1"]} for n in range(plants)],
        "vehicles": [{"id": "van", "breaks": rests}],
        "orders": [order | {"id": f"a{n}"} for n in range(orders)],
    }
    return written("a.json", json.dumps(document))


def many_families() -> str:
    machines, names = [f"M{n}" for n in range(200)], [f"F{n}" for n in range(1000)]
    orders = [{"id": name, "x": 1, "y": 1, "processing": [1] * len(machines)} for name in names]
    setups = {"M0": {"start": dict.fromkeys(names, 1)}}
    parts = {"machines": machines, "vehicles": 1, "depot": {"x": 0, "y": 0}}
    return written("a.json", json.dumps(parts | {"orders": orders, "setups": setups}))


def cases() -> Iterator[tuple[str, tuple[object, ...]]]:
    first_sheet = "xl/worksheets/sheet1.xml"
    yield "orders, JSON", (written("a.json", HEAD + ",".join([ORDER] * 2_000_000) + "]}"),)
    yield "orders, CSV", (written("a.csv", "id,x,y,M1\n" + "a,1,1,1\n" * 5_000_000),)
    yield "orders, Excel", (workbook("a.xlsx", {first_sheet: sheet(1_000_000, "A")}),)
    yield "orders, TSPLIB", (written("a.tsp", "DIMENSION: 999999999\nEDGE_WEIGHT_TYPE: GEO\n"),)
    yield "orders, generate", ("generate", "--orders", 10**9)
    titles = ",".join(f"M{number}" for number in range(5000))
    yield "machines", (written("a.csv", f"id,x,y,{titles}\ndepot,0,0{',' * 5000}\n"),)
    yield "vehicles", ("worked-example", "--vehicles", 10**12)
    yield "vehicles, fleet", ("orders.xlsx", "--fleet", written("a.csv", "id,count\nvan,1e14\n"))
    yield "population", ("worked-example", "--population", 10**9)
    yield "population × size", ("short-n160-m8", "--method", "paper", "--population", 10**6)
    os.truncate(written("huge.json", ""), 10**11)
    yield "file size", ("huge.json",)
    yield "file size, endless", ("/dev/zero",)
    yield "nesting", (written("a.json", '{"orders":' + "[" * 50_000_000),)
    yield "values, JSON", (written("a.json", '{"travel":[[' + "0," * 60_000_000 + "0]]}"),)
    yield "values, CSV", (written("a.csv", "id,x,y,M1\n" + "," * 100_000_000),)
    yield "unpacked size", (workbook("a.xlsx", {"xl/sharedStrings.xml": iter([b" " * 10**7] * 110)}),)
    yield "far cells", (workbook("a.xlsx", {first_sheet: sheet(9000, "XFD")}),)
    yield "steps in all", (day(steps=400, orders=76),)
    yield "steps in all, far more", (day(steps=500, orders=1000),)
    yield "steps in all, FJSPLIB", (written("a.fjs", "10000 1\n" + ("500" + " 1 1 1" * 500 + "\n") * 10_000),)
    yield "steps of an order", (day(steps=400_000),)
    yield "steps of an order, FJSPLIB", (written("a.fjs", "1 1\n999999999 1 1 1\n"),)
    yield "plants", (day(plants=300_000),)
    yield "windows", (day(windows=1_000_000),)
    spans = "; ".join(f"{8 + n // 60}:{n % 60:02}-{8 + n // 60}:{n % 60:02}" for n in range(150))
    yield (
        "windows, CSV",
        (
            written("a.csv", f"id,x,y,M1,window\ndepot,0,0,,\na,1,1,1,{spans}\n"),
            "--start-time",
            "08:00",
            "--vehicles",
            1,
        ),
    )
    yield "breaks", (day(breaks=1_000_000),)
    yield "units", (day(units=2_000_000),)
    yield "machines × families²", (many_families(), "--generations", 1)
    yield "population × steps", (day(steps=300, orders=50, windows=0), "--population", 10**5)


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))


def expect_refusal(name: str, has_status: bool, error: str, started: float) -> None:
    seconds = time.monotonic() - started
    states_limit = re.search("the limit|must be a whole number from|at most", error)
    is_refused = has_status and states_limit and "Traceback" not in error
    expect(is_refused and seconds < SECONDS, f"{name}, {seconds:.1f} s: {error[-300:]}")


def run_on(name: str, words: tuple[object, ...]) -> None:
    started, done = time.monotonic(), finish(*PLAIN, *words, preexec_fn=cap)
    expect_refusal(name, done.returncode == 2, done.stderr.strip(), started)


def drop(name: str, path: Path, screen: Screen) -> None:
    """It leads to the page of the export, which then asks what is wrong."""
    url = f"exports/{screen.upload(path.name, path.read_bytes())}/"
    statuses = [screen.request(url + "plan", {}).status, screen.request(url).status]
    started, found = time.monotonic(), screen.request(url + "check", {}).json()
    faults = [each["text"] for each in found.get("findings", ()) if each["is_fault"]]
    expect_refusal(f"{name}, on the screen", statuses == [200, 200], " ".join(faults) or str(found), started)


def upload_too_much(screen: Screen) -> None:
    """With and without a stated length. The whole body is sent, as a browser sends it."""
    megabyte, exports = b"a,1,1,1\n" * 125_000, set(screen.folder.rglob("*"))
    for path, megabytes in (("exports?name=a.csv", 501), ("plant", 501), ("exports/0/save", 51)):
        for headers in ({"Content-Length": str(megabytes * 10**6)}, {}):
            started, body = time.monotonic(), iter([megabyte] * megabytes)
            response = urllib3.request("POST", screen.url + path, body=body, headers=headers, timeout=120)
            name = f"upload of {megabytes} MB to {path}, {'stated' if headers else 'in chunks'}"
            expect_refusal(name, response.status == 413, response.json()["error"], started)
    expect(set(screen.folder.rglob("*")) == exports, "none of them has left a file")
    number = screen.upload("a.csv", megabyte * 499)
    answer = screen.request(f"exports/{number}/check", {}).data.decode()
    expect("the limit" in answer, f"499 MB are taken, and then refused: {answer}")


def largest_uses() -> Iterator[tuple[object, ...]]:
    yield (day(steps=500, orders=2, plants=100, windows=100, breaks=50, units=20),)
    finish(*PLAIN, "generate", "--orders", 5000, "--machines", 200, "--out", "large.json", check=True)
    yield ("large.json",)
    yield whole_day(orders=2000), "--allow-unserved"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", metavar="PATTERN", help="like 'steps|uploads|largest'")
    is_chosen = re.compile(parser.parse_args().only).search
    with tempfile.TemporaryDirectory() as folder, Screen(Path(folder, "desk"), preexec_fn=cap) as screen:
        os.chdir(folder)
        finish(*PLAIN, "template", check=True)
        for name, words in cases():
            if is_chosen(name):
                run_on(name, words)
                if len(words) == 1 and not name.startswith("file size"):
                    drop(name, Path(words[0]), screen)
        if is_chosen("uploads"):
            upload_too_much(screen)
        expect(screen.example().version == 1, "the screen still plans a day")
        for words in largest_uses() if is_chosen("largest") else ():
            done = finish(*PLAIN, *words, "--time-limit", 15, "--quiet", preexec_fn=cap)
            expect(done.returncode == 0, "\n".join(done.stdout.splitlines()[:5]) + done.stderr)
    return exit_status()


if __name__ == "__main__":
    sys.exit(main())
