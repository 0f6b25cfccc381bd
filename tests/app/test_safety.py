"""Whom the screen answers, what it reads and writes, and what a kill leaves."""

import errno
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
import urllib3
from screens import Day, Screen
from support import PLAIN, is_alive, wait_until

import scheddeliv_deap as sd
from scheddeliv_deap.app import days
from scheddeliv_deap.app.folder import Folder
from scheddeliv_deap.app.sources import Source
from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.limits import MAX_FILE_BYTES

ORDERS = [("id", "lat", "lon", "M1"), ("depot", 52, 5), ("a", 52.01, 5, 10)]


def test_it_listens_on_loopback_only(screen):
    listening = [
        c.laddr for each in screen.processes for c in each.net_connections() if c.status == psutil.CONN_LISTEN
    ]
    assert listening == [("127.0.0.1", urlsplit(screen.url).port)]


def test_it_answers_only_with_its_secret(screen):
    top, secret, _ = screen.url.rsplit("/", 2)
    paths = ("/", "/static/day.js", f"/{secret[:-1]}/", f"/{secret}x/", "/%C3%A9/", f"/x/{secret}/")
    assert {screen.request(top + path).status for path in paths} == {403}
    assert screen.request(top + "/examples", {"name": "kitchen.xlsx"}).status == 403
    response = screen.request("")
    assert (response.status, len(secret) >= 32, "set-cookie" in response.headers) == (200, True, False)
    assert response.headers["referrer-policy"] == "same-origin"
    assert "frame-ancestors 'none'" in response.headers["content-security-policy"]


@pytest.mark.parametrize(
    ("host", "status"), [("localhost:{}", 200), ("site.example:{}", 403), ("127.0.0.1:1", 403)]
)
def test_it_answers_only_to_its_own_name(screen, host, status):
    assert screen.request("", headers={"Host": host.format(urlsplit(screen.url).port)}).status == status


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://site.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_site_cannot_make_it_act_even_with_the_secret(screen, headers):
    before = sorted(screen.folder.rglob("*"))
    assert screen.request("exports?name=a.csv", b"id", headers).status == 403
    assert sorted(screen.folder.rglob("*")) == before


@pytest.mark.parametrize(
    "name", ["../../out.csv", "..\\..\\out.csv", "/out.csv", "..", "", "plant.xlsx", "a\0.c/v"]
)
def test_a_dropped_file_stays_in_the_folder_whatever_its_name(screen, name):
    number = screen.upload(name, b"id\n")
    (path,) = (screen.folder / "exports" / f"{number:04}").iterdir()
    assert re.fullmatch(r"[\w-]+\.\w+", path.name)
    assert path.name in screen.ask(f"exports/{number}/")
    assert list(screen.folder.parent.iterdir()) == [screen.folder]


def test_no_path_leads_out_of_the_folder(screen, kitchen, tmp_path):
    kitchen.folder.rename(tmp_path / "outside")
    kitchen.folder.symlink_to(tmp_path / "outside")
    paths = (
        f"{kitchen.url}plan",
        f"{kitchen.url}1/report.html",
        "days/%2E%2E/plan",
        "static/..%2Fserver.py",
        "static/day.html",
        f"{kitchen.url}{'9' * 300}/lists",
    )
    assert {screen.request(path).status for path in paths} == {404}
    assert kitchen.folder.name not in re.findall(r'href="days/(.*?)/"', screen.ask(""))
    screen.ask("runs", {"name": str(tmp_path / "outside/0001")}, 404)


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("roads", "../../../town.osm.pbf"),
        ("geocoder", "/town.osm.pbf"),
        ("addresses", "../../../kept.csv"),
        ("roads", "URL"),
    ],
)
def test_a_workbook_cannot_name_a_file_outside_or_a_server(screen, setting, value):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        value = value.replace("URL", f"http://127.0.0.1:{server.getsockname()[1]}")
        settings = [("setting", "value"), ("vehicles", 1), (setting, value)]
        number = screen.upload("day.xlsx", workbook_bytes({"orders": ORDERS, "settings": settings}))
        (finding,) = screen.ask(f"exports/{number}/check", {})["findings"]
        assert f"`{setting}` must name a file in the screen's folder" in finding["text"]
        with pytest.raises(BlockingIOError):
            server.accept()


def test_an_upload_has_the_readers_limit(screen):
    response = screen.request(
        "exports?name=a.csv", b"", {"Content-Length": str(MAX_FILE_BYTES + 1), "Connection": "close"}
    )
    assert (response.status, response.json()) == (
        413,
        {"error": "the file is larger than the limit of 500 MB"},
    )


def test_an_upload_in_chunks_has_that_limit_too_and_takes_no_memory_afterwards(screen):
    server = screen.processes[0]
    before, chunks = server.memory_info().rss, iter([bytes(10**6)] * (MAX_FILE_BYTES // 10**6 + 1))
    assert urllib3.request("POST", screen.url + "exports?name=a.csv", body=chunks, timeout=120).status == 413
    assert server.memory_info().rss - before < MAX_FILE_BYTES / 2


def test_a_file_that_the_reader_refuses_takes_no_memory_afterwards(screen):
    server, size = screen.processes[0], 50_000_000
    before, number = server.memory_info().rss, screen.upload("deep.json", b'{"orders":' + b"[" * size)
    for _ in range(3):
        assert "nested too deeply" in str(screen.ask(f"exports/{number}/check", {}))
    assert server.memory_info().rss - before < 2.5 * size


@pytest.mark.parametrize(
    "body", [b"", b"[", b'{"base": "one"}', b'{"base": 1, "order": "\xff"}', b'{"base": 1, "order": "x"}']
)
def test_a_request_that_makes_no_sense_gets_a_message(shared_kitchen, body):
    assert shared_kitchen.ask("move", body, 400)["error"]
    assert shared_kitchen.version == 1


def test_no_page_names_another_site(screen, shared_kitchen):
    pages = [screen.ask(path) for path in ("", "exports/1/", shared_kitchen.url, f"{shared_kitchen.url}plan")]
    files = {path for page in pages for path in re.findall(r'(?:src|href)="/[^/]+/(static/.*?)"', page)}
    texts = [*pages, *(screen.ask(path) for path in files if not path.endswith(".svg"))]
    assert len(files) > 10
    assert [address for text in texts for address in re.findall(r"\w+://\S*", text)] == []
    assert all("default-src 'self'" in page for page in pages[:3])


def test_a_second_screen_is_refused_its_folder_and_its_port(screen, command):
    status, _, errors = command("serve", screen.folder)
    assert (status, "another run is going on in this folder" in errors) == (2, True)
    status, _, errors = command("serve", "other", "--port", urlsplit(screen.url).port)
    assert (status, "cannot be used: Address already in use" in errors) == (2, True)


def test_ctrl_c_just_after_the_start_ends_it_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*PLAIN, "serve"], text=True, start_new_session=True, **pipes) as server:
        server.stdout.readline()
        time.sleep(0.1)
        os.killpg(server.pid, signal.SIGINT)
        assert ("Traceback" in server.communicate(timeout=60)[1], server.returncode) == (False, 0)


@pytest.mark.slow
def test_a_kill_loses_no_accepted_plan_and_leaves_no_process(tmp_path):
    accepted = [1]

    def pin_until_killed(day):
        with suppress(urllib3.exceptions.HTTPError):
            while True:
                day.ask("pin", {"base": accepted[-1], "order": "00412", "is_pinned": len(accepted) % 2 == 1})
                accepted.append(accepted[-1] + 1)

    with Screen(tmp_path / "desk") as first:
        url = first.example().url
    for delay in (0, 0.02, 0.05):
        with Screen(tmp_path / "desk") as again:
            day = Day(again, url)
            assert day.version - accepted[-1] in (0, 1)
            assert list(again.folder.glob(".*.tmp")) == []
            accepted[-1], count = day.version, len(accepted)
            (pinning := threading.Thread(target=pin_until_killed, args=(day,))).start()
            wait_until(lambda count=count: len(accepted) > count)
            time.sleep(delay)
            processes = again.processes
            again.process.kill()
            pinning.join()
    wait_until(lambda: not any(map(is_alive, processes)))
    runs = sorted(day.folder.iterdir())
    assert len(runs) >= accepted[-1] > 3
    assert all(sd.load_run(run).violations == () and Path(run, "report.html").exists() for run in runs)


@pytest.mark.slow
def test_a_search_whose_process_dies_leaves_the_plan_and_the_next_one_works(own_screen):
    day = own_screen.example()
    day.send("events", kind="improve", seconds=60)
    own_screen.search_process.kill()
    wait_until(lambda: not day.ask("state")["search"])
    assert ("process ended without a plan" in day.ask("plan"), day.version) == (True, 1)
    day.accept("improve")
    assert day.version == 2


def test_the_searchs_process_ends_with_the_server_even_while_it_reads_nothing():
    server = subprocess.Popen(["sleep", "99"])
    program = f"""import time
from scheddeliv_deap.app import worker
worker.load_everything = lambda: print(flush=True) or time.sleep(99)
worker.work(None, {server.pid})"""
    with server, subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as search:
        search.stdout.readline()
        server.kill()
        assert search.wait(timeout=60) == 0


@pytest.mark.parametrize("failing", ["pathlib.Path.mkdir", "os.fsync"])
def test_a_version_that_cannot_be_written_is_named_with_the_cause_and_leaves_nothing(
    failing, example, tmp_path, monkeypatch
):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    day, result = days.Day(Folder(tmp_path), "monday"), sd.solve(example, method="wspt")
    day.add(0, result, version := days.Version(what="The first plan", source=Source()))
    before = sorted(tmp_path.rglob("*"))
    monkeypatch.setattr(failing, fail)
    for change in (lambda: day.add(1, result, version), lambda: day.restore(1, 1, "Back", 1)):
        with pytest.raises(OSError, match=r"No space left on device: '.*monday.0002'"):
            change()
    assert sorted(tmp_path.rglob("*")) == before
