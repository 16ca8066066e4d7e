"""Real processes: several jobs, a killed run, a crashed worker, and a Dask cluster on the loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

import psutil
import pytest

from tests.support import ROOT
from tests.support.sweeps import plans, scenario, slow_scenario, start, wait_for
from vedette import evaluate, read_results
from vedette.evaluation import cells, workers

pytestmark = pytest.mark.usefixtures("no_pictures")


def same_rows(one, other):
    return Path(one, "results.csv").read_bytes() == Path(other, "results.csv").read_bytes()


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_sweep_leaves_no_worker_and_resumes_to_the_rows_of_one_job():
    name = slow_scenario()
    with start("vedette", "run", name, "--out", "out", "--jobs", 2) as run:
        try:
            wait_for(lambda: len(plans("out")) >= 5, run)
            children = psutil.Process(run.pid).children()
        finally:
            run.kill()
    assert len(children) >= 2
    wait_for(lambda: all(map(ended, children)))
    before = plans("out")
    resumed = evaluate(name, "out").resumed
    # A plan is written just before its cell is committed, so the kill may fall between the two.
    assert len(before) - 1 <= resumed < 40
    assert len(before.items() & plans("out").items()) == resumed
    assert same_rows("out", evaluate(name).folder)


def test_jobs_share_out_the_defenders_of_a_single_cell(monkeypatch):
    def undrawn(job, name, *rest):
        with mock.patch.object(cells, "_MOST_PICTURES", 0):
            return cells.work_defender(job, name, *rest)

    monkeypatch.setattr("vedette.reports.evaluate.work_defender", undrawn)
    assert same_rows(evaluate(scenario(), jobs=2).folder, evaluate(scenario()).folder)


def test_a_cell_that_kills_its_process_is_reported_and_the_rest_run(monkeypatch):
    def work(job, index):
        from vedette.evaluation.records import empty_cell

        return os._exit(1) if index == 1 else empty_cell()

    monkeypatch.setattr("vedette.reports.evaluate.work_cell", work)
    done = evaluate(scenario('"game.resources" = [0, 1, 2, 3]'), jobs=2)
    saved = read_results(done.folder)
    assert [(row["cell"], row["error"]) for row in saved.failures] == [(2, workers.Lost().cause)]
    assert [row["cell"] for row in saved.seeds] == [1, 2, 3, 4]


def cluster(stack, size):
    """A scheduler and its workers on the loopback, in a folder of their own."""
    elsewhere, contact = Path("elsewhere"), Path("scheduler.json").absolute()
    elsewhere.mkdir()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def launch(*arguments, **options):
        process = stack.enter_context(start(*arguments, **options))
        stack.callback(process.kill)
        return process

    log = stack.enter_context(Path("scheduler.log").open("w"))  # noqa: SIM115
    arguments = "distributed.cli.dask_scheduler", *local, "--port", 0, "--scheduler-file", contact
    scheduler = launch(*arguments, cwd=elsewhere, stderr=log)
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"), scheduler)
    address = json.loads(contact.read_text())["address"]
    arguments = "distributed.cli.dask_worker", address, *local, "--no-nanny", "--nthreads", 1
    crew = [launch(*arguments, "--local-directory", contact.parent, cwd=elsewhere) for _ in range(size)]
    wait_for(lambda: Path("scheduler.log").read_text().count("Register worker") == size, *crew)

    return launch, scheduler, address, crew


def test_a_cluster_loses_a_worker_and_no_cell():
    name = slow_scenario()
    with ExitStack() as stack:
        launch, _, address, crew = cluster(stack, 2)
        run = launch(
            "vedette", "run", name, "--out", "out", "--scheduler", address, stdout=subprocess.DEVNULL
        )
        wait_for(lambda: len(plans("out")) >= 5, run)
        crew[0].kill()
        assert len(plans("out")) < 35
        assert run.wait(180) == 0
    assert "Remove worker" in Path("scheduler.log").read_text()
    # The scenario's paths are relative, so from their own folder the workers could reach none of its files.
    assert not list(Path("elsewhere").iterdir())
    assert len(plans("out")) == 40
    assert same_rows("out", evaluate(name).folder)


def test_a_cluster_grows_the_same_population():
    chase = ROOT / "tests/cases/pursuit-5x5.toml"
    Path("s.toml").write_text(
        chase.read_text().replace('"15", "22", "23"', "").replace("steps = 5", "steps = 2")
    )
    options = "train", "s.toml", "--population", 1, "--algo", "cma", "--steps", 1, "--set", "candidates=4"
    with ExitStack() as stack:
        launch, _, address, _ = cluster(stack, 1)
        for out, where in (("there", ("--scheduler", address)), ("here", ("--jobs", 1))):
            assert launch("vedette", *options, *where, "--out", out, stdout=subprocess.DEVNULL).wait(180) == 0
    assert Path("there/population.json").read_bytes() == Path("here/population.json").read_bytes()


def test_the_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = cli("run", scenario(), "--scheduler", "tcp://127.0.0.1:1")
    assert done.code == 2
    assert "pip install 'dask[distributed]'" in done.err


def test_an_address_with_no_scheduler_is_bad_input(cli, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        done = cli(
            "run", scenario(), "--out", "out", "--scheduler", f"127.0.0.1:{unanswered.getsockname()[1]}"
        )
    assert done.code == 2
    assert "no Dask scheduler answers" in done.err
    assert not Path("out").exists()


def test_a_scheduler_that_dies_gets_one_line():
    name = slow_scenario()
    with ExitStack() as stack:
        launch, scheduler, address, _ = cluster(stack, 1)
        arguments = "vedette", "run", name, "--out", "out", "--scheduler", address
        run = launch(*arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        wait_for(lambda: len(plans("out")) >= 3, run)
        scheduler.kill()
        errors = run.communicate(timeout=120)[1]
    assert run.returncode == 2
    assert "Traceback" not in errors
    *told, last = errors.splitlines()
    assert last.startswith("error: scheduler: the connection was lost")
    assert all(line.startswith("note") or "cells" in line for line in told), told
