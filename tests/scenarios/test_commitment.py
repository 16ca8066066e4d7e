from pathlib import Path

import pytest

import vedette
from vedette import InputError
from vedette.solvers.commitment import FAMILY

MATRIX = "{ probability = 1, leader = [[1, 0]], follower = [[0, 1]] }"
HALF = MATRIX.replace("= 1,", "= 0.5,")
NARROW = "{ probability = 0.5, leader = [[1]], follower = [[1]] }"
TABLE = '{ probability = 1, targets = [{ name = "a", value = 1 }] }'
FARES = """resources = 1
signaling = "observed"
attacker_may_abstain = true
types = [
  { name = "north", probability = 0.75, targets = { file = "fares.csv", where = { name = "N" } } },
  { name = "south", probability = 0.25, targets = { file = "fares.csv", where = { name = "S" } } },
]"""


def load(keys):
    Path("game.toml").write_text(f'format = 1\n[game]\nkind = "commitment"\n{keys}\n')
    Path("fares.csv").write_text(
        "name,defender_covered,defender_uncovered,attacker_covered,attacker_uncovered\nN,0,-2,-1,3\nS,0,-2,-1,3\n"
    )
    return vedette.load("game.toml")


def test_types_read_their_own_rows_of_a_file(cli):
    scenario = load(FARES)
    assert "each can attack only its own" in scenario.notes[-1]
    solved = cli("solve", "game.toml", "--json").json
    # Coverage of 3/4 deters the north. The rest lets a warning deter the south on a third of the days.
    assert (solved["method"], solved["value"]) == ("one-target", pytest.approx(-0.25 * 2 * 2 / 3))
    assert solved["strategy"]["coverage"] == pytest.approx({"N": 0.75, "S": 0.25})
    rows = vedette.sample(scenario, 1, seed=0).rows()
    assert [row["resource"] for row in rows] == ["guard 1", "signal to north", "signal to south"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("types = []", "at least one type"),
        ("types = 3", "game.types: should be a valid list"),
        (f"types = [{HALF}]", "sum to 0.5"),
        (f'types = [{MATRIX}]\nsignaling = "seen"', "game.signaling"),
        (f'types = [{MATRIX}]\nsignaling = "reported"\nprivate = "leader"', "only a follower reports"),
        (f"types = [{MATRIX}]\nresources = 1", "game.resources: does not apply"),
        (f'types = [{MATRIX}]\nmoves = ["a", "b"]', "game.moves: has 2 names for 1 moves"),
        (f"types = [{MATRIX.replace('leader', 'leeder')}]", r"types\[1\].*did you mean 'leader'"),
        (f"types = [{MATRIX.replace('[[0, 1]]', '[[0]]')}]", r"types\[1\].follower: has shape"),
        (f"types = [{MATRIX.replace('[[1, 0]]', '[[1, 0], [1]]')}]", "rows of equal length"),
        (f"types = [{MATRIX.replace('[[1, 0]]', '[[nan, 0]]')}]", "finite"),
        (f"types = [{MATRIX.replace('[[1, 0]]', '[]')}]", "should be a matrix"),
        (
            f"types = [{HALF}, {{ probability = 0.5, leader = [[1], [2]], follower = [[1], [2]] }}]",
            "has 2 rows",
        ),
        (
            f'private = "leader"\ntypes = [{HALF}, {NARROW}]',
            r"types\[2\]: the follower does not know her type",
        ),
        (f"types = [{TABLE}]", "'resources' is missing"),
        (f"types = [{TABLE}, {MATRIX}]\nresources = 1", r"types\[2\].leader: does not apply"),
        (
            f"types = [{TABLE.replace('value = 1', 'value = -1')}]\nresources = 1",
            r"types\[1\].targets, row 1",
        ),
        (FARES.replace('"south"', '"north"'), "'north' is used twice"),
    ],
)
def test_bad_input_names_its_place_and_cause(keys, message):
    with pytest.raises(InputError, match=f"game.toml: .*{message}"):
        load(keys)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cover": ["N", "S"]}, "the budget is 1"),
        ({"move": "N"}, "'move' does not apply"),
        ({"signals": None}, "'signals' is missing"),
        ({"signals": {"north": "N"}}, "no signal for 'south'"),
        ({"signals": {"north": "S", "south": "S"}}, "unknown action 'S'"),
        ({"probability": 0.5}, "sum to 0.5"),
    ],
)
def test_an_illegal_plan_is_refused(change, message):
    row = {"probability": 1, "cover": ["N"], "signals": {"north": "stay away", "south": "S"}}
    game = load(FARES).game
    assert FAMILY.value(FAMILY.read(game, {"support": [row]})) == pytest.approx(-0.5)
    with pytest.raises(InputError, match=message):
        FAMILY.read(game, {"support": [row | change]})


def test_a_plan_cannot_choose_how_likely_her_types_are():
    scenario = load(f'private = "leader"\ntypes = [{HALF}, {HALF}]')
    with pytest.raises(InputError, match=r"add up to 1, but its probability is 0\.5"):
        FAMILY.read(scenario.game, {"support": [{"probability": 1, "type": "type 1", "move": "m0"}]})
    with pytest.raises(InputError, match="no one roster"):
        vedette.sample(scenario, 1)
