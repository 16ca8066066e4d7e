"""Runs that move between releases and machines, and machines that fail."""

import io
import json
import os
import pickle
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

import vedette
from tests.support.sweeps import GAME, TARGETS, scenario, start
from vedette.evaluation import cells, journal
from vedette.games.sensors import SensorsGame
from vedette.scenarios import entries
from vedette.scenarios.scenario import load

SWEEP = '"game.resources" = [1, 2]'


def test_a_sweep_resumes_in_a_release_with_another_version_and_a_new_key(monkeypatch):
    class Simulation(entries.Simulation):
        warm_up: int = 5

    class Document(entries.Document):
        simulation: Simulation = Simulation()

    vedette.evaluate(scenario(SWEEP), "out")
    monkeypatch.setattr(vedette, "__version__", "9.0.0")
    monkeypatch.setattr("vedette.scenarios.scenario.Document", Document)
    told = []
    assert vedette.evaluate("sweep.toml", "out", notify=told.append).resumed == 2
    assert "another version" in told[-1]


@pytest.mark.rl
@pytest.mark.parametrize("in_python", [False, True])
def test_a_checkpoint_resumes_once_its_game_has_a_new_key(monkeypatch, in_python):
    given = load("border-uav").game if in_python else "border-uav"
    first = vedette.train(given, steps=1, out="out").figures["steps"]
    summary = SensorsGame.summary
    monkeypatch.setattr(SensorsGame, "summary", lambda game: {**summary(game), "brand_new": False})
    assert vedette.train(given, steps=first + 1, out="out", resume=True).figures["steps"] > first
    other = load("border-uav").variant({"game.sensors": 1})
    with pytest.raises(vedette.InputError, match="another scenario"):
        vedette.train(other.game if in_python else other, steps=1, out="out", resume=True)


@pytest.mark.rl
def test_training_leaves_the_global_generators_alone():
    import random

    import numpy as np
    import torch

    def states():
        return random.getstate(), str(np.random.get_state()), torch.get_rng_state().tolist()  # noqa: NPY002

    before = states()
    vedette.train("starters/targets", steps=1)
    assert states() == before


class _OnAnotherSystem(pickle.Unpickler):
    def find_class(self, module, name):
        assert name not in ("PosixPath", "WindowsPath"), "a concrete path opens only on its own system"
        return super().find_class(module, name)


def test_a_job_runs_on_another_system_with_another_home(monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    job = cells.prepare(load(scenario(SWEEP, GAME.replace("targets.csv", "~/targets.csv"))))
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "elsewhere"))
    Path("targets.csv").unlink()
    cell = cells.work_cell(_OnAnotherSystem(io.BytesIO(pickle.dumps(job))).load(), 1)
    assert (cell["failures"], cell["defenders"][0]["value"]) == ([], pytest.approx(-1))


def test_a_data_file_may_be_on_another_drive(monkeypatch, tmp_path):
    def relpath(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    loaded = load(scenario(game=GAME.replace("targets.csv", (tmp_path / "targets.csv").as_posix())))
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", relpath)
        assert list(loaded.source.digests()) == ["targets.csv"]


def test_no_output_holds_an_absolute_path(tmp_path):
    folder = tmp_path / "secret-folder"
    names = [folder / "north" / "sites.csv", folder / "south" / "sites.csv", folder / "missing.csv"]
    for path in names[:2]:
        path.parent.mkdir(parents=True)
        path.write_text(TARGETS)
    sweep = f'"game.targets" = {json.dumps([path.as_posix() for path in names])}\n"game.resources" = [1, -1]'
    name = scenario(sweep, GAME.replace("targets.csv", names[0].as_posix()), name=folder / "sweep.toml")
    done = vedette.evaluate(name, "out")
    assert done.failed == 4
    assert list(vedette.read_results("out").files) == ["north/sites.csv", "south/sites.csv"]
    for output in ("report.html", "results.json", "results.csv"):
        assert "secret-folder" not in Path("out", output).read_text(encoding="utf-8")


def test_a_full_disk_keeps_the_journal_and_its_cells(cli, monkeypatch):
    add = journal.Journal.add

    def add_until_full(self, index, cell):
        add(self, index, cell)
        self._database.execute("PRAGMA max_page_count = 1")

    with monkeypatch.context() as patch:
        patch.setattr(journal.Journal, "add", add_until_full)
        done = cli("run", scenario(SWEEP), "--out", "out")
    assert done.code == 2
    assert "disk is full" in done.err
    assert "remove" not in done.err
    assert vedette.evaluate("sweep.toml", "out").resumed == 1


@pytest.mark.parametrize("lost", [1, 300, 3000, 4096])
def test_a_journal_cut_short_gets_one_line(cli, lost):
    vedette.evaluate(scenario(SWEEP), "out")
    path = Path("out", journal.JOURNAL)
    content = path.read_bytes().rstrip(b"\0")
    path.write_bytes(content[:-lost])
    done = cli("run", "sweep.toml", "--out", "out")
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert "journal.sqlite: cannot be used" in done.err


def test_a_journal_of_the_first_release_resumes():
    vedette.evaluate(scenario(SWEEP), "out")
    with sqlite3.connect(Path("out", journal.JOURNAL)) as database:
        database.execute("UPDATE cells SET record = json_remove(record, '$.extents')")
        database.execute("UPDATE run SET identity = replace(identity, 'file targets', 'file ../a/targets')")
    database.close()
    assert vedette.evaluate("sweep.toml", "out").resumed == 2


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
@pytest.mark.parametrize(
    "command", ["list", "solve starters/targets --json", "sample starters/targets --days 9999"]
)
def test_a_full_standard_output_gets_one_line(command):
    with (
        Path("/dev/full").open("w") as full,
        start("vedette", *command.split(), stdout=full, stderr=subprocess.PIPE, text=True) as process,
    ):
        errors = process.communicate()[1]
    assert process.returncode == 1
    assert errors.splitlines()[-1] == "error: standard output: cannot be written: No space left on device"
    assert "Traceback" not in errors


def test_solve_checks_its_folder_before_it_solves(cli, monkeypatch):
    monkeypatch.setattr("vedette.solvers.solve.solve", lambda *_, **__: pytest.fail("it began to solve"))
    Path("file").write_text("")
    done = cli("solve", "starters/targets", "--out", "file/plan.json")
    assert done.code == 2
    assert "cannot be written" in done.err


def test_compiled_code_runs_where_no_cache_can_be_written():
    Path("__pycache__").write_text("A file is in the way, which stops the superuser too.")
    Path("kernel.py").write_text("from vedette.compiled import compiled\nprint(compiled(lambda x: x + 1)(1))")
    nowhere = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(Path("__pycache__").absolute())
    )
    done = subprocess.run(
        [sys.executable, "kernel.py"], env=os.environ | nowhere, capture_output=True, text=True
    )
    assert done.stdout == "2\n", done.stderr
