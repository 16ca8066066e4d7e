"""What `solve` does when a method is wrong, slow or greedy, and how it lives beside other users of HiGHS."""

import signal
import subprocess
import sys
import threading
import time

import highspy
import numpy as np
import pytest

import vedette
from tests.support import CASES, ROOT
from tests.support.scales import Change, targets
from tests.support.sweeps import start
from vedette.solvers import deadline, highs, precise
from vedette.solvers.search import DisprovedBoundWarning
from vedette.solvers.targets import FAMILY
from vedette.solvers.targets.strategy import uniform

FAULTS = ROOT / "tests" / "faults"
GAME = targets(1, Change())
BEST, UNIFORM = vedette.solve(GAME).value, FAMILY.value(uniform(GAME))


@pytest.fixture
def solve_by(monkeypatch):
    def solve(method, **options):
        monkeypatch.setitem(FAMILY.methods, "faulty", method)
        return vedette.solve(GAME, "faulty", **options)

    return solve


@pytest.mark.parametrize("bound", [-np.inf, UNIFORM - 1e-3])
def test_a_disproved_bound_is_dropped(solve_by, bound):
    with pytest.warns(DisprovedBoundWarning):
        solution = solve_by(lambda game, search: (search.offer(uniform(game)), search.prove(bound)))
    assert (solution.status, solution.bound) == ("approximate", GAME.extent[1])
    assert "That proof was dropped" in solution.notes[0]


def test_a_disproved_bound_fails_any_test_that_does_not_expect_it(solve_by):
    with pytest.raises(DisprovedBoundWarning):
        solve_by(lambda game, search: search.prove(-np.inf))


def test_a_bound_is_raised_within_the_tolerance(solve_by):
    solution = solve_by(lambda game, search: (search.offer(uniform(game)), search.prove(UNIFORM - 1e-9)))
    assert (solution.status, solution.bound, solution.notes) == ("optimal", UNIFORM, ())


def test_the_value_is_recomputed_from_the_strategy(solve_by):
    solution = solve_by(lambda game, search: (search.offer(uniform(game), BEST), search.prove(BEST)))
    assert UNIFORM < BEST
    assert (solution.value, solution.bound, solution.status) == (UNIFORM, BEST, "approximate")


def test_a_small_program_that_highs_fails_on_is_solved_precisely(monkeypatch):
    monkeypatch.setattr(highs.Program, "_run", lambda *_: highspy.HighsModelStatus.kSolveError)
    solution = vedette.solve(GAME, "multiple-lps")
    assert (solution.status, solution.value) == ("optimal", pytest.approx(BEST))


def test_a_large_one_ends_in_a_note(monkeypatch):
    monkeypatch.setattr(highs.Program, "_run", lambda *_: highspy.HighsModelStatus.kSolveError)
    monkeypatch.setattr(precise, "MOST_CELLS", 0)
    solution = vedette.solve(GAME, "multiple-lps")
    assert (solution.status, solution.value) == ("approximate", UNIFORM)
    assert "stopped early" in solution.notes[0]


def test_an_answer_that_cannot_be_confirmed_proves_nothing(monkeypatch):
    game = vedette.load(FAULTS / "persuasion-huge-penalty.toml").game
    monkeypatch.setattr(precise, "MOST_CELLS", 0)
    monkeypatch.setattr(precise.Model, "shortfall", lambda *_: 1.0)
    solution = vedette.solve(game)
    assert (solution.status, solution.bound) == ("approximate", 1)
    assert "could not confirm" in solution.notes[0]


@pytest.fixture
def stuck():
    """Stands for one long call that never looks at the clock."""
    released = threading.Event()
    yield lambda: released.wait(60)
    released.set()
    while deadline.left_behind():
        time.sleep(0.01)


def test_a_method_that_ignores_the_clock_is_left_behind(solve_by, stuck, monkeypatch):
    monkeypatch.setattr(deadline, "GRACE", 0.3)
    solution = solve_by(lambda game, search: (search.offer(uniform(game)), stuck()), time_limit=0.1)
    assert (solution.status, solution.value) == ("time-limit", UNIFORM)
    assert deadline.left_behind()
    with pytest.raises(vedette.InputError, match="allow more time"):
        solve_by(lambda game, search: stuck(), time_limit=0.1)


def test_a_method_that_takes_too_much_memory_is_cut_off(solve_by, stuck, monkeypatch):
    monkeypatch.setattr(deadline, "MOST_BYTES", -1)
    with pytest.raises(vedette.InputError, match="ran out of memory"):
        solve_by(lambda game, search: stuck())


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
@pytest.mark.parametrize(
    "name",
    ["misinformation-memory", "precincts-noise-time-limit", "sensors-far-time-limit", "sensors-memory"],
)
def test_a_huge_game_gets_an_answer_or_a_refusal_in_4_gb(name):
    command = 'ulimit -v 4194304; exec "$0" -m vedette solve "$1" --time-limit 1'
    done = subprocess.run(
        ["sh", "-c", command, sys.executable, FAULTS / f"{name}.toml"],
        capture_output=True,
        text=True,
        timeout=50,
    )
    assert done.returncode in (0, 2)
    assert "Traceback" not in done.stderr
    assert "memory" not in (done.stdout + done.stderr).replace(name, "")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_run_heeds_ctrl_c_inside_highs():
    with start("vedette", "run", FAULTS / "interrupt.toml", stderr=subprocess.PIPE, text=True) as run:
        assert "Solving" in run.stderr.readline()
        run.send_signal(signal.SIGINT)
        # The solve itself would go on for its whole minute.
        assert run.wait(20) == 130
        assert "Traceback" not in run.stderr.read()


def test_a_users_own_two_thread_solves_work_before_and_after_ours():
    def theirs():
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", 2)
        model.maximize(model.addVariable(0, 3))
        return model.getObjectiveValue()

    try:
        for _ in range(2):
            assert theirs() == 3
            strategy = vedette.solve(vedette.load(CASES / "routes-free.toml")).strategy
            assert vedette.simulate(vedette.solvers.solve.resample(strategy, "card"), rounds=30).exact < 0
    finally:
        highspy.Highs.resetGlobalScheduler(True)
