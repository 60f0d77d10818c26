"""Several days of `rcaise-gitm daily`, against a server on this machine."""

import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest
from drag.made_up import space_weather
from runs.support import differences, read, run

from rcaise_gitm.cli import main
from rcaise_gitm.inputs import attempts, catalogue
from rcaise_gitm.model.atmosphere import Model

CONFIG = """
time = { start = 2020-03-01, end = 2020-03-02, step_s = 1200, spin_up_days = 0 }
grid = { lon = 8, lat = 6, alt = 25 }
drivers = { files = ["SW-All.csv"] }
output = { report = false, checkpoint_every_s = 0 }
"""


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It answers with `reply`, a text or a status, and counts its `requests`."""
    served = SimpleNamespace(reply=404, requests=0)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.requests += 1
            failed = isinstance(served.reply, int)
            self.send_response(served.reply if failed else 200)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(b"<p>Closed for repairs</p>" if failed else served.reply.encode())

        def log_message(self, *_):
            pass

    monkeypatch.chdir(tmp_path)
    Path("ops.toml").write_text(CONFIG)
    for module in (catalogue, attempts):
        monkeypatch.setattr(module, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.delenv("RCAISE_GITM_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as listening:
        monkeypatch.setenv("RCAISE_GITM_MIRROR", f"http://127.0.0.1:{listening.server_port}")
        threading.Thread(target=listening.serve_forever, args=[0.01]).start()
        yield served
        listening.shutdown()


def next_day(server, reply, *words):
    server.reply = reply
    for path in Path("cache/data").glob("*"):
        os.utime(path, (0, 0))
    return main(["daily", "ops.toml", "--out=ops", "--hours=6", "--keep=2", *words])


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.slow
def test_days_repeats_outages_and_failures(server, capsys, monkeypatch):
    assert next_day(server, space_weather(1)) == 0
    first = contents("ops/latest")
    assert read("ops/latest", "drivers.nc").kp_predicted.sum() == 360
    assert main(["daily", "ops.toml", "--out=ops", "--hours=6"]) == 0
    assert "Nothing is new" in capsys.readouterr().out
    assert server.requests == 1

    for _ in range(2):
        assert next_day(server, 503) == 0
        assert 'Closed for repairs"' in capsys.readouterr().out
    assert (server.requests, contents("ops/latest")) == (2, first)
    next(Path("cache/attempts").glob("*.json")).unlink()

    advance = Model.advance

    def breaks_in_the_forecast(self, seconds, controls):
        if self.time_s > self.start_s + 49 * 3600:
            raise OSError("the disk is full")
        advance(self, seconds, controls)

    with monkeypatch.context() as patch:
        patch.setattr(Model, "advance", breaks_in_the_forecast)
        assert next_day(server, space_weather(2)) == 1
    assert contents("ops/latest") == first

    for days in (2, 3):
        assert next_day(server, space_weather(days)) == 0
    assert "revised" not in capsys.readouterr().out
    assert sorted(os.listdir("ops/forecasts")) == ["20200303T0000Z-001", "20200304T0000Z-001"]
    assert Path("ops/latest").resolve().name == "20200304T0000Z-001"
    assert next_day(server, space_weather(2)) == 2


@pytest.mark.slow
def test_revised_data_is_reported_and_run_again(server, capsys):
    for until in ("02", "03", "04"):
        assert next_day(server, space_weather(4), f"--until=2020-03-{until}") == 0
    revised = space_weather(4).replace("2020-03-03,20,20,20", "2020-03-03,20,20,70")
    assert next_day(server, revised) == 0
    said = capsys.readouterr().out
    assert "Late or revised: Kp from 2020-03-03T03:00:00Z" in said
    assert "Going back to the checkpoint 20200303T0000Z" in said
    unbroken = run("whole", "time.end=2020-03-05", config="ops.toml").folder
    assert differences(unbroken, Path("ops/analysis")) == []


@pytest.mark.parametrize("status", [301, 403, 500])
def test_celestrak_is_asked_once_and_quoted(server, capsys, status):
    server.reply = status
    for name in ("SW-All.csv", "SW-Last5Years.csv"):
        assert main(["data", "fetch", name]) == 1
        assert f"{status}" in (said := capsys.readouterr().err)
        assert '"Closed for repairs"' in said
    assert server.requests == 1
