import csv
import inspect
import io
import json
from pathlib import Path

import pytest

from tests.support import CASES
from vedette import kinds
from vedette.cli.commands import solve
from vedette.solvers.solve import TIME_LIMIT

RING = CASES / "sensors-ring.toml"
PLAN_FORMAT_1 = {
    "format": 1,
    "kind": "sensors",
    "strategy": {
        "alerts": {f"a{at}": {"backed": 1.0, "unbacked": 0.8} for at in range(8)},
        "support": [
            {
                "probability": 0.125,
                "patrollers": [f"a{at}"],
                "sensors": [f"a{(at + step) % 8}" for step in (-2, -1, 1, 2)],
            }
            for at in range(8)
        ],
    },
}


def test_solve_prints_one_object_with_the_promised_keys(cli):
    answer = cli("solve", RING, "--json").json
    assert {"value", "bound", "status", "method", "seconds", "strategy"} <= set(answer)
    assert list(answer["strategy"]["coverage"]) == [f"a{at}" for at in range(8)]
    assert cli("solve", RING, "--time-limit", "0.0000001", "--json").json["status"] == "time-limit"
    assert inspect.signature(solve.command).parameters["time_limit"].default == TIME_LIMIT


def test_a_plan_is_known_by_its_ending_in_either_case(cli):
    cli("solve", RING, "--out", "PLAN.JSON")
    assert cli("sample", RING, "--days", 1, "--defender", "PLAN.JSON").out.startswith("day,resource,location")


def test_a_plan_is_never_replaced_silently(cli):
    assert cli("solve", RING, "--out", "plan.json").code == 0
    saved = Path("plan.json").read_bytes()
    assert "already exists" in cli("solve", "border-uav", "--out", "plan.json").err
    assert cli("solve", "missing.toml", "--out", "plan.json", "--force").code == 2
    assert Path("plan.json").read_bytes() == saved
    assert cli("solve", "border-uav", "--out", "plan.json", "--force").code == 0
    assert Path("plan.json").read_bytes() != saved


def test_the_papers_ring_strategy_opens_from_format_1(cli):
    Path("plan.json").write_text(json.dumps(PLAN_FORMAT_1))
    Path("s.toml").write_text(RING.read_text() + '\n[[defenders]]\nplan = "plan.json"\n')
    exact = {
        row["attacker"]: row["exact"]
        for row in cli("run", "s.toml", "--rounds", 60, "--json").json["results"]
    }
    assert (exact["best-response"], exact["worst-ties"]) == pytest.approx((-2, -11 / 4))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": 2}, "format: 2 is newer"),
        ({"kind": "targets"}, "the plan is for 'targets'"),
        ({"strategy": {"support": [{"probability": 0.5}]}}, "sum to 0.5"),
        ({"strategy": {"support": [{"probability": 1, "patrollers": ["a0", "a1"]}]}}, "more than the game's"),
        ({"strategy": {"support": [{"probability": 1, "patrollers": ["a0"], "sensors": ["a0"]}]}}, "twice"),
        ({"strategy": {"support": [{"probability": 1, "sensors": ["a9"]}]}}, "unknown target 'a9'"),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(cli, changes, cause):
    Path("plan.json").write_text(json.dumps({**PLAN_FORMAT_1, **changes}))
    done = cli("sample", RING, "--days", 1, "--defender", "plan.json")
    assert (done.code, done.out) == (2, "")
    assert "plan.json" in done.err
    assert cause in done.err


def test_a_roster_repeats_only_when_seeded(cli):
    rosters = [
        cli("sample", RING, "--days", 60, *seed).out for seed in [(), (), ("--seed", 1), ("--seed", 1)]
    ]
    assert rosters[0] != rosters[1]
    assert rosters[2] == rosters[3]
    rows = list(csv.DictReader(io.StringIO(rosters[2])))
    assert {int(row["day"]) for row in rows} == set(range(1, 61))
    assert len({(row["day"], row["location"]) for row in rows}) == len(rows)


@pytest.mark.parametrize("kind", kinds.every())
def test_a_new_file_is_commented_and_passes_check(cli, kind):
    text = cli("new", kind).out
    assert text.startswith("#")
    Path("mine.toml").write_text(text, encoding="utf-8")
    assert cli("check", "mine.toml", "--json").json["kind"] == kind
    assert cli("solve", "mine.toml").code == 0


def test_check_finds_a_misspelt_sampler_before_any_solve(cli):
    Path("s.toml").write_text(cli("new", "targets").out + '\n[[defenders]]\nname = "x"\nsampler = "comp"\n')
    assert "did you mean 'comb'" in cli("check", "s.toml").err


def test_list_describes_every_built_in_scenario(cli):
    rows = cli("list", "--json").json["scenarios"]
    promised = "border-uav airport-leak ranger-routes air-marshals close-election misinformation fare-evasion"
    assert {*promised.split(), "prosecutor", "poaching-fines", "park"} <= {row["name"] for row in rows}
    assert all(row["description"] for row in rows)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "border-uva"], "did you mean 'border-uav'"),
        (["solve", RING, "--method", "gready"], "did you mean 'greedy'"),
        (["solve", RING, "--time-limit", "nan"], "at least 0 seconds"),
        (["solve", RING, "--margin", "99"], "try a smaller one"),
        (["sample", RING, "--days", "1", "--sampler", "comb"], "no choice of sampler"),
        (["new", "sensor"], "did you mean 'sensors'"),
        (["train", RING, "--algo", "pop"], "unknown algorithm"),
        (["check", "."], "error: "),
    ],
)
def test_bad_arguments_exit_2_with_the_cause(cli, arguments, cause):
    done = cli(*arguments, "--json")
    assert (done.code, done.out) == (2, "")
    assert cause in done.err
