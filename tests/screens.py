"""A screen's server, a client for its routes, and a browser. A benchmark and the drills use them too."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlencode

import psutil
import urllib3
from selenium import webdriver

EXPORTS = Path(__file__).resolve().parents[1] / "instances/exports"


def open_browser():
    """None if there is none."""
    program, driver = (
        shutil.which("chromium") or shutil.which("chromium-browser"),
        shutil.which("chromedriver"),
    )
    if not (program and driver):
        return None
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("--headless", "--disable-dev-shm-usage", "--disable-background-networking"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.add_argument("--window-size=1400,1100")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Screen:
    def __init__(self, folder, python=sys.executable, prefix=(), **options):
        """`prefix` is a command that starts Python in its turn, and `options` are for `Popen`."""
        self.folder = Path(folder).absolute()
        words = [*prefix, python, "-m", "scheddeliv_deap.run", "serve", str(self.folder)]
        self.process = subprocess.Popen(words, stdout=subprocess.PIPE, text=True, **options)
        self.url = re.search(r"http://\S+", self.process.stdout.readline())[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate(timeout=60)

    @property
    def processes(self):
        """The server first."""
        server = psutil.Process(self.process.pid)
        return [server, *server.children(recursive=True)]

    @property
    def search_process(self):
        return next(each for each in self.processes if "spawn_main" in " ".join(each.cmdline()))

    def request(self, path, body=None, headers=None):
        """It is a POST if there is a `body`, which is bytes or else data for JSON."""
        content = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        url = path if path.startswith("http") else self.url + path
        method = "GET" if body is None else "POST"
        return urllib3.request(method, url, body=content, headers=headers, retries=False, timeout=120)

    def ask(self, path, body=None, status=200):
        response = self.request(path, body)
        assert response.status == status, response.data
        return response.json() if "json" in response.headers["content-type"] else response.data.decode()

    def upload(self, name, content):
        return self.ask(f"exports?{urlencode({'name': name})}", content)["export"]

    def planned(self, url):
        """The day at that address, once its first search has been stopped."""
        day = Day(self, url)
        day.finish_search()
        return day

    def example(self, name="kitchen.xlsx"):
        return self.planned(self.ask("examples", {"name": name})["url"])

    def day_of(self, name, content):
        return self.planned(self.ask(f"exports/{self.upload(name, content)}/plan", {})["url"])


class Day:
    def __init__(self, screen, url):
        self.screen, self.url, self.folder = screen, url, screen.folder / url

    def ask(self, path, body=None, status=200):
        return self.screen.ask(self.url + path, body, status)

    def send(self, path, status=200, **body):
        return self.ask(path, {"base": self.version} | body, status)

    @property
    def version(self):
        return self.ask("state")["version"]

    @property
    def job(self):
        return [*self.ask("state")["revision"].split(), None][1]

    def run(self, number=None):
        return self.folder / f"{number or self.version:04}"

    def finish_search(self):
        """It is stopped as soon as it has a plan. The first time, the solver may have to be compiled."""
        deadline = time.monotonic() + 300
        while search := self.ask("state")["search"]:
            assert time.monotonic() < deadline
            if search["costs"] and (job := self.job):
                self.screen.request(self.url + "stop", {"job": job})
            time.sleep(0.05)

    def propose(self, kind, **report):
        self.send("events", kind=kind, **report)
        self.finish_search()

    def accept(self, kind, **report):
        self.propose(kind, **report)
        self.ask("accept", {"job": self.job})

    def place(self, order, line, step=0, now=""):
        """The index of the last place on that machine or vehicle."""
        places = self.send("places", order=order, step=step, now=now)["places"]
        return max(index for index, place in enumerate(places) if place["line"] == line)
