"""A server that is down, slow or answers nonsense. These tests need no OSRM."""

import json
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler

import pytest
from town import free_port, mock_server, write_orders

import scheddeliv_deap as sd

GOOD = {"code": "Ok", "durations": [[0, 60], [90, 0]], "sources": [{"distance": 1}] * 2}


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr("scheddeliv_deap.roads.client.PAUSES", (0, 0, 0))


def answer(content, status=200, header=""):
    body = content if isinstance(content, bytes) else json.dumps(content).encode()
    return [f"HTTP/1.0 {status} X\r\n{header}Content-Length: {len(body)}\r\n\r\n".encode() + body]


@contextmanager
def serving(*answers):
    """Each answer is a list of bytes to send and seconds to wait. The last is repeated."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            with suppress(OSError):
                for part in answers[min(len(asked), len(answers)) - 1]:
                    (self.wfile.write if isinstance(part, bytes) else time.sleep)(part)

    with mock_server(Handler) as url:
        yield url, asked


def load(url, **options):
    return sd.load(write_orders(a=(1, 1)), vehicles=1, roads=url, **options)


def test_a_server_that_stumbles_is_asked_again():
    with serving([], answer(b"busy", 503), answer(GOOD)) as (url, asked):
        assert load(f"{url}/osrm/table/v1/driving/", profile="foot").travel.tolist() == [[0, 1], [1.5, 0]]
    assert len(asked) == 3
    assert asked[0].startswith("/osrm/table/v1/foot/10.0022480,0.5000000;")


def test_a_server_that_is_down_is_named(command):
    url = f"http://127.0.0.1:{free_port()}"
    status, _, err = command(write_orders(a=(1, 1)), "--vehicles", 1, "--roads", url)
    assert status == 2
    assert f"{url}: after 3 tries, no connection could be made" in err


@pytest.mark.parametrize(
    "reply", [[1], [b"HTTP/1.0 200 OK\r\n\r\n", *[b" ", 0.05] * 100]], ids=["silent", "dripping"]
)
def test_a_slow_server_is_given_up(reply, monkeypatch):
    monkeypatch.setattr("scheddeliv_deap.roads.client.ANSWER_SECONDS", 0.2)
    with (
        serving(reply) as (url, _),
        pytest.raises(sd.InputError, match="after 3 tries, the server is too slow"),
    ):
        load(url)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (answer(b"<html>Welcome</html>"), "not OSRM's .HTTP status 200, '<html>Welcome"),
        (answer(b"", 404), "HTTP status 404"),
        (answer(b"", 500), "failing or busy"),
        (answer(b"[" * 10**5), "not OSRM's"),
        ([b"SSH-2.0\r\n"], "does not speak HTTP"),
        ([answer(GOOD)[0][:-5]], "broke off"),
        (answer({"code": "Ok"}), "missing required field `durations`"),
        (answer(GOOD | {"durations": [[0, 60]]}), "the table has another size"),
        *(
            (answer(GOOD | {"durations": [[0, odd], [1, 0]]}), "not OSRM's")
            for odd in (-1, "1", float("nan"))
        ),
        (
            answer({"code": "InvalidQuery", "message": "malformed"}, 400),
            "answers 'InvalidQuery': 'malformed'",
        ),
        (answer({"code": "TooBig"}, 400), "as too many"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_nonsense_is_refused(reply, message):
    with serving(reply) as (url, _), pytest.raises(sd.InputError, match=f"^{url}: .*{message}"):
        load(url)


def test_neither_a_redirection_nor_a_proxy_is_followed(monkeypatch):
    with serving(answer(GOOD)) as (other, asked):
        monkeypatch.setenv("http_proxy", other)
        monkeypatch.setenv("no_proxy", "")
        with (
            serving(answer(b"", 302, f"Location: {other}/\r\n")) as (url, _),
            pytest.raises(sd.InputError, match="302"),
        ):
            load(url)
    assert asked == []


def test_a_server_that_fails_after_the_table_costs_only_the_drawing(command, caplog):
    with serving(answer(GOOD), answer(b"", 500)) as (url, asked):
        orders = write_orders(a=(1, 1))
        assert (
            command(orders, "--vehicles", 1, "--roads", url, "--method", "dispatch", "--out", "out")[0] == 0
        )
        assert "straight lines in place of roads" in caplog.text
        asked.clear()
        assert command("report", "out")[0] == command("check", "out", "out/plan.json")[0] == 0
    assert asked == []
    assert sd.load_run("out").cost == 3


def test_ctrl_c_gives_up_only_the_shapes(command, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("scheddeliv_deap.roads.router.Router.legs", interrupt)
    with serving(answer(GOOD)) as (url, _):
        assert (
            command(
                write_orders(a=(1, 1)),
                "--vehicles",
                1,
                "--roads",
                url,
                "--method",
                "dispatch",
                "--out",
                "out",
            )[0]
            == 0
        )
    assert sd.load_run("out").cost == 3


@pytest.mark.parametrize(("header", "seconds"), [("7", 7), ("Mon, 01 Jan 2001 00:00:00 GMT", 0), ("soon", 0)])
def test_a_busy_server_is_given_the_time_that_it_asks_for(header, seconds, monkeypatch):
    monkeypatch.setattr(time, "sleep", (pauses := []).append)
    with serving(answer(b"", 429, f"Retry-After: {header}\r\n"), answer(b"", 503), answer(GOOD)) as (url, _):
        load(url)
    assert pauses == [0, seconds, 0]


def test_a_very_long_wait_is_not_sat_out():
    with (
        serving(answer(b"", 503, "Retry-After: 3600\r\n")) as (url, asked),
        pytest.raises(sd.InputError, match="asks for a wait of 3600 s"),
    ):
        load(url)
    assert len(asked) == 1
