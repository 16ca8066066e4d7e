import json
import math
import os
import signal
import statistics
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import vedette
from tests.support.sweeps import GAME, LINEUP, TARGETS, plans, read_csv, scenario
from vedette import InputError, evaluate, read_results
from vedette.evaluation import cells
from vedette.evaluation.records import plain
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.scenarios.plans import load_plan
from vedette.scenarios.sweep import read_sweep

pytestmark = pytest.mark.usefixtures("no_pictures")

GUARDS = '"game.resources" = [0, 1, 2, 3]\n'


def test_a_run_writes_what_it_prints(cli):
    printed = cli("run", scenario(), "--json", "--rounds", 90, "--seed", 4).json
    folder = Path(printed.pop("report")).parent
    saved = read_results(folder)
    assert saved.model_dump() == printed
    assert saved.scenario["simulation"] == {"rounds": 90, "seed": 4}
    assert saved.seeds == [{"seeds": {"simulation.seed": 4}}]
    assert saved.versions["vedette"] == vedette.__version__
    assert list(saved.files) == ["targets.csv"]
    assert [row["exact"] for row in saved.results] == pytest.approx([-2, -4])
    in_memory = [pairing.mean for pairing in vedette.run("sweep.toml", rounds=90, seed=4).pairings]
    assert [float(row["mean"]) for row in read_csv(folder / "results.csv")] == in_memory
    plan = load_plan(folder / saved.defenders[0]["plan"], vedette.load("sweep.toml").game)
    assert plan.coverage == pytest.approx([2 / 3, 1 / 3, 0])


def test_the_terminal_opens_with_the_finding_and_ends_with_the_report(cli):
    lines = cli("run", scenario(lineup=LINEUP + '[[attackers]]\nkind = "q-learning"\n')).out.splitlines()
    assert lines[0].startswith("With “equilibrium”, she loses 2 a round against the toughest attacker")
    assert lines[1].startswith("The baseline “uniform” is worse than “equilibrium” by 2 a round.")
    assert any("last tenth" in line for line in lines)
    assert Path(lines[-1].removeprefix("Open the report: ")).is_file()


def test_runs_without_out_never_share_a_folder():
    assert evaluate(scenario()).folder != evaluate(scenario()).folder


def test_solving_alone_gives_value_bound_and_seconds():
    done = evaluate(scenario(GUARDS + "simulate = false"))
    rows = read_csv(done.folder / "results.csv")
    assert [row["game.resources"] for row in rows[::2]] == list("0123")
    for key in ("value", "bound"):
        assert [float(row[key]) for row in rows[::2]] == pytest.approx([-6, -2, -1, 0])
    assert [float(row["value"]) for row in rows[1::2]] == pytest.approx([-6, -4, -2, 0])
    assert all(float(row["seconds"]) > 0 for row in rows)
    assert "rises from -6 to 0" in done.finding[0]
    assert done.finding[1] == "On average, each one more raises it by 2."


def widened(student, low, high, rounds):
    """Student's interval, widened by the variance that rounds at `low` or `high` would add."""
    mean, half = statistics.mean(student), (student.high - student.low) / 2
    widths = (
        max(np.roots([1, -(1.96**2) * room / rounds, -(half**2)])) for room in (mean - low, high - mean)
    )
    return pytest.approx((mean - next(widths), mean + next(widths)), abs=2e-3)


def test_differences_are_paired_on_common_random_numbers():
    twin = '[[defenders]]\nname = "twin"\n[[attackers]]\nkind = "random"\n'
    name = scenario(lineup=LINEUP + twin)
    rows = {(row["defender"], row["attacker"]): row for row in read_results(evaluate(name).folder).results}
    same, other = rows["twin", "random"], rows["uniform", "random"]
    assert same["ci_low"] < same["ci_high"]
    # The twins never differed, but a round in which they do could be too rare to have come up.
    unseen = 1.96**2 * 6 / 300
    assert (same["versus"], same["difference"]) == ("equilibrium", 0)
    assert (same["difference_low"], same["difference_high"]) == pytest.approx((-unseen, unseen))
    means = {
        p.defender: p.episodes.defender / 10 for p in vedette.run(name).pairings if p.attacker == "random"
    }
    expected = stats.ttest_rel(means["uniform"], means["equilibrium"]).confidence_interval()
    assert (other["difference_low"], other["difference_high"]) == widened(expected, -6, 6, 300)


@pytest.mark.parametrize(("simulate", "key"), [("true", "mean"), ("false", "value")])
def test_the_summary_is_over_replications(simulate, key):
    game = GAME.replace('"targets.csv"', '{ generate = "covariant", count = 4, seed = 0 }')
    folder = evaluate(scenario(f"replications = 5\nsimulate = {simulate}", game)).folder
    saved = read_results(folder)
    first, second = ([row[key] for row in saved.results[at::2]] for at in (0, 1))
    row = saved.summary[1]
    assert (row["defender"], row["replications"]) == ("uniform", 5)
    assert row[key] == pytest.approx(statistics.mean(second))
    student, rounds = stats.ttest_1samp(second, 0).confidence_interval(), 1500 if key == "mean" else math.inf
    loaded = vedette.load("sweep.toml")
    extents = [read_sweep(loaded).variant(loaded, cell)[0].game.extent for cell in range(5)]
    low, high = min(low for low, _ in extents), max(high for _, high in extents)
    assert (row["ci_low"], row["ci_high"]) == widened(student, low, high, rounds)
    paired = stats.ttest_rel(second, first).confidence_interval()
    assert (row["difference_low"], row["difference_high"]) == widened(paired, low - high, high - low, rounds)
    assert float(read_csv(folder / "summary.csv")[1][key]) == row[key]


def test_the_finding_names_a_better_defender_wherever_she_is_listed():
    lineup = LINEUP.replace("equilibrium", "most-valuable") + '[[defenders]]\nname = "last"\n'
    headline, _, better, proof = evaluate(scenario(lineup=lineup)).finding
    assert headline == "With “most-valuable”, she loses 3 a round against “best-response”."
    assert better.startswith("“last” is better than “most-valuable” by 1 a round.")
    assert proof.startswith(
        "In the solver's game, with “last” against a best reply, she loses 2 a round. That is proven"
    )


def test_the_finding_says_who_withstands_the_toughest_attacker():
    lineup = [{"name": "bold"}, {"name": "careful", "margin": 0.2}]
    attackers = [{"kind": "best-response"}, {"kind": "worst-ties"}]
    found = evaluate(
        vedette.Scenario(vedette.load("starters/sensors").game, lineup, attackers), rounds=60
    ).finding
    assert found[0] == "With “bold”, she loses 4 a round against the toughest attacker, “worst-ties”."
    assert found[1].startswith("“careful” is better than “bold”")


def test_the_finding_compares_exact_figures_where_there_are_some():
    assert "is worse than “equilibrium” by 2 a round." in evaluate(scenario("replications = 2")).finding[1]


def test_a_failed_cell_is_reported_and_the_rest_run(cli):
    done = cli("run", scenario('"game.resources" = [-1, 1, 2]'), "--out", "out", "--json")
    printed = json.loads(done.out)
    assert done.code == 1
    assert "failed: cell 1 (game.resources = -1): sweep.toml: game.resources: should be" in done.err
    assert [row["game.resources"] for row in printed["failures"]] == [-1]
    assert [row["game.resources"] for row in printed["results"]] == [1, 1, 2, 2]
    assert printed["finding"][-1].startswith("1 of 3 cells failed")
    assert "game.resources: should be" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_failed_defender_spares_the_others_and_is_tried_again(monkeypatch):
    deploy, seen = cells.deploy, []

    def flaky(scenario, name, progress):
        seen.append(scenario.game.resources)
        if len(seen) == 3:
            raise MemoryError("no room")
        return deploy(scenario, name, progress)

    monkeypatch.setattr(cells, "deploy", flaky)
    assert evaluate(scenario(GUARDS), "out").failed == 1
    saved = read_results("out")
    assert [(row["defender"], row["error"]) for row in saved.failures] == [
        ("equilibrium", "MemoryError: no room")
    ]
    assert [(row["defender"], row["versus"]) for row in saved.results if row["cell"] == 2] == [
        ("uniform", None)
    ]
    again = evaluate("sweep.toml", "out")
    assert (again.resumed, again.failed, seen[8:]) == (3, 0, [1, 1])
    assert len(read_results("out").results) == 8


def test_an_error_without_a_sweep_is_bad_input_and_leaves_nothing(cli):
    done = cli("run", scenario(lineup="[[defenders]]\nmargin = 1e9\n"), "--out", "out")
    assert done.code == 2
    assert "margin" in done.err
    assert not Path("out").exists()


def test_ctrl_c_in_a_solve_keeps_nothing_of_that_cell(cli, monkeypatch):
    from vedette.solvers.search import Search

    offer = Search.offer

    def interrupted(search, strategy, *rest):
        if strategy.game.resources == 2:
            signal.raise_signal(signal.SIGINT)
        return offer(search, strategy, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(Search, "offer", interrupted)
        assert cli("run", scenario(GUARDS), "--out", "out").code == 130
    assert evaluate("sweep.toml", "out").resumed == 2


def test_a_finished_run_is_left_as_it_is():
    evaluate(scenario(GUARDS), "out")
    before = plans("out")
    Path("out/results.csv").write_text("my edits")
    Path("out/report.html").unlink()
    Path("sweep.toml").write_text("# A comment changes nothing.\n" + Path("sweep.toml").read_text())
    assert evaluate("sweep.toml", "out").resumed == 4
    assert (plans("out"), Path("out/results.csv").read_text()) == (before, "my edits")
    assert Path("out/report.html").exists()


@pytest.mark.parametrize(
    ("file", "old", "new", "options", "named"),
    [
        ("sweep.toml", "resources = 1", "resources = 2", [], "[game]"),
        ("sweep.toml", "uniform", "most-valuable", [], "[[defenders]]"),
        ("sweep.toml", '"targets.csv", ', "", [], "[sweep]"),
        ("targets.csv", "6", "7", [], "the file targets.csv"),
        ("other.csv", "6", "7", [], "the file other.csv"),
        ("sweep.toml", "", "", ["--seed", 1], "simulation's settings"),
        ("sweep.toml", "", "", ["--rounds", 50], "simulation's settings"),
    ],
)
def test_a_changed_run_is_never_mixed_with_the_old(cli, file, old, new, options, named):
    Path("other.csv").write_text(TARGETS)
    evaluate(scenario('"game.targets" = ["targets.csv", "other.csv"]'), "out")
    before = Path("out/results.json").read_bytes()
    Path(file).write_text(Path(file).read_text().replace(old, new))
    done = cli("run", "sweep.toml", "--out", "out", *options)
    assert done.code == 2
    assert named in done.err
    assert Path("out/results.json").read_bytes() == before


def test_force_removes_the_old_results_and_nothing_else():
    evaluate(scenario(GUARDS + "replications = 2"), "out")
    Path("out/plans/mine.json").write_text("{}")
    assert evaluate(scenario(), "out", force=True).resumed == 0
    assert set(plans("out")) == {"equilibrium.json", "mine.json"}
    assert not Path("out/summary.csv").exists()
    assert len(read_csv("out/results.csv")) == 2


def test_a_forced_run_that_gives_nothing_loses_nothing(cli):
    evaluate(scenario(), "out")
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*") if path.suffix != ".sqlite"}
    failing = scenario(lineup='[[defenders]]\nmethod = "milp"\n', name="failing.toml")
    assert cli("run", failing, "--out", "out", "--force").code == 2
    assert {path: path.read_bytes() for path in before} == before
    assert evaluate(scenario(), "out").resumed == 1


def test_a_file_edited_during_a_run_does_not_reach_it():
    Path("other.csv").write_text(TARGETS)
    name = scenario('"game.targets" = ["targets.csv", "other.csv", "late.csv"]')

    def meddle(task):
        for file in ("other.csv", "late.csv"):
            Path(file).write_text(TARGETS.replace("6", "60"))

    saved = read_results(evaluate(name, progress=meddle).folder)
    assert [row["exact"] for row in saved.results] == pytest.approx([-2, -4, -2, -4])
    assert saved.failures[0]["error"].startswith("late.csv: cannot be read")


def test_games_made_in_python_are_never_taken_for_each_other():
    evaluate(TargetsGame(Payoffs([0, 0], [-1, -2]), 1), "out", rounds=60)
    with pytest.raises(InputError, match=r"change to \[game\]"):
        evaluate(TargetsGame(Payoffs([0, 0], [-1, -3]), 1), "out", rounds=60)


def test_two_runs_cannot_share_a_folder_at_once():
    def intrude(task):
        with pytest.raises(InputError, match="another run is writing"):
            evaluate("sweep.toml", "out", force=True)

    assert evaluate(scenario(), "out", progress=intrude).report.exists()


@pytest.mark.parametrize(
    ("taken", "options", "message"),
    [
        ("out/results.csv", [], "already holds results"),
        ("out", [], "is a file"),
        ("out/journal.sqlite", [], "cannot be used"),
        ("other", ["--seed", 3], "is swept"),
        ("other", ["--jobs", 2, "--scheduler", "tcp://127.0.0.1:1"], "not both"),
    ],
)
def test_bad_options_are_refused(cli, taken, options, message):
    Path(taken).parent.mkdir(exist_ok=True)
    Path(taken).write_text("precious " * 99)
    done = cli("run", scenario('"simulation.seed" = [1, 2]'), "--out", "out", *options)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
    assert Path(taken).read_text() == "precious " * 99


def test_names_that_differ_only_in_punctuation_keep_their_own_plans():
    lineup = "".join(f'[[defenders]]\nname = "{name}"\n' for name in ("../a", "A", "a!", "a-2"))
    saved = read_results(evaluate(scenario("simulate = false", lineup=lineup), "out").folder)
    assert len({row["plan"] for row in saved.defenders}) == len(os.listdir("out/plans")) == 4


def test_figures_that_json_cannot_hold_become_null():
    assert plain({"a": (float("nan"), float("inf"), 1.5)}) == {"a": [None, None, 1.5]}
