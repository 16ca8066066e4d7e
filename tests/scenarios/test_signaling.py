"""Reading the scenarios of `warnings`, `persuasion` and `audience`."""

from pathlib import Path

import pytest

import vedette

JUDGE = (
    "state,action,probability,sender,receiver\n"
    "guilty,convict,0.25,1,1\ninnocent,acquit,0.75,0,1\nguilty,acquit,0.25,0,0\ninnocent,convict,0.75,1,0\n"
)
ONE = "states = [{ receivers = [1, -1] }]\n"
ANY = "objective = { by_count = [0, 1, 1] }\n"
FILE = 'states = "t.csv"\n'


def load(kind, keys, table=""):
    Path("t.csv").write_text(table, encoding="utf-8")
    Path("s.toml").write_text(f'format = 1\n[game]\nkind = "{kind}"\n{keys}', encoding="utf-8")
    return vedette.load("s.toml")


def test_states_come_from_a_row_for_each_state_and_action():
    scenario = load("persuasion", FILE, JUDGE)
    assert list(scenario.game.actions) == ["convict", "acquit"]
    assert scenario.game.prior.payoffs.tolist() == [[[1, 0], [1, 0]], [[1, 0], [0, 1]]]
    assert vedette.solve(scenario).value == pytest.approx(0.5)


def test_types_come_from_a_file():
    scenario = load(
        "persuasion", 'actions = 2\ntypes = "t.csv"', "Type;Sender;Receiver\nA;-1;-1\nB;-1;1\nC;0;0,1\n"
    )
    assert vedette.solve(scenario).value == pytest.approx(-4 / 9)
    assert any("equally likely" in note for note in scenario.notes)


def test_an_audience_comes_from_samples_with_a_column_for_each_receiver():
    table = "sample,007,Zürich\n1,1,1\n2,-1,-1\n3,-1,-1\n4,-1,-1\n5,-1,-1\n"
    scenario = load("audience", FILE + ANY, table)
    assert list(scenario.game.receivers) == ["007", "Zürich"]
    assert vedette.solve(scenario).value == pytest.approx(0.6)
    chosen = load("audience", FILE + 'receivers = ["Zürich"]\nobjective = { weights = [2] }', table)
    assert vedette.solve(chosen).value == pytest.approx(0.8)


def test_a_state_may_have_its_own_objective():
    keys = """receivers = ["a", "b"]
        objective = { weights = [1, 2] }
        states = [
          { receivers = [1, 1] },
          { receivers = [1, -9], objective = { coverage = [{ receivers = ["a", "b"], weight = 7 }] } },
        ]"""
    assert vedette.solve(load("audience", keys)).value == pytest.approx(5)


def test_the_thesis_generator_is_zero_sum_at_its_extreme():
    keys = 'resources = 3\ntargets = { generate = "catch-reward", count = 8, correlation = -1, reward = 10 }'
    payoffs = load("warnings", keys).game.payoffs
    assert payoffs.attacker_covered == pytest.approx(-payoffs.defender_covered)
    assert payoffs.attacker_uncovered == pytest.approx(-payoffs.defender_uncovered)


@pytest.mark.parametrize(
    ("kind", "keys", "table", "message"),
    [
        ("persuasion", "", "", "either 'states'"),
        ("persuasion", "states = []", "", "game.states: should list at least one"),
        ("persuasion", "states = [{ sender = [1, 0], receiver = [1] }]", "", r"states\[1\].receiver: has 1"),
        ("persuasion", "states = [{ sender = [1], reciever = [1] }]", "", "did you mean 'receiver'"),
        ("persuasion", "states = [{ sender = [nan], receiver = [1] }]", "", r"states\[1\].sender\[1\]"),
        ("persuasion", "states = [{ probability = 0.5, sender = [1], receiver = [1] }]", "", "sum to 0.5"),
        ("persuasion", "actions = 2\nstates = [{ sender = [1], receiver = [1] }]", "", "game.actions: has 2"),
        (
            "persuasion",
            'actions = ["a", "a"]\ntypes = [{ sender = 1, receiver = 1 }]',
            "",
            "'a' is used twice",
        ),
        ("persuasion", "types = [{ sender = 1, receiver = 1 }]", "", "needs the key 'actions'"),
        ("persuasion", "actions = 2\ntypes = []", "", "no types"),
        ("persuasion", "epsilon = -1\n" + FILE, JUDGE, "game.epsilon"),
        ("persuasion", FILE, JUDGE + "guilty,convict,0.25,1,1\n", "t.csv: line 6: repeats"),
        ("persuasion", FILE, JUDGE + "guilty,defer,0.25,1,1\n", "no row for the state 'innocent'"),
        ("persuasion", FILE, JUDGE.replace("acquit,0.25", "acquit,0.5"), "line 4, column 'probability'"),
        ("audience", ONE, "", "'objective' is missing"),
        (
            "audience",
            ONE + "objective = { by_count = [0, 2, 1] }",
            "",
            "objective.by_count: falls from 2 to 1",
        ),
        ("audience", ONE + "objective = { by_count = [0, 1] }", "", "2 receivers need 3"),
        ("audience", ONE + "objective = { weights = [1, -1] }", "", "never fall"),
        ("audience", ONE + "objective = { weights = [1, 1], by_count = [0, 1, 2] }", "", "exactly one"),
        ("audience", ONE + 'objective = { coverage = [{ receivers = ["x"] }] }', "", "unknown receiver 'x'"),
        ("audience", ONE + ANY + 'channel = "radio"', "", "game.channel"),
        ("audience", ONE + ANY + 'receivers = ["a"]', "", "1 receiver names for 2"),
        (
            "audience",
            ANY + "states = [{ receivers = [1, 1], probability = 1 }, { receivers = [1, 1] }]",
            "",
            "or for none",
        ),
        ("audience", FILE + ANY, "name,probabilty,a\nx,1,1\n", "looks like 'probability'"),
        ("audience", FILE + ANY, "name,a,b\nx,1,\n", "line 2, column 'b'"),
        ("audience", FILE + ANY, "name,a,b\nx,1,1\ny,1,2\nTotal,2,3\n", "line 4: is a total"),
        ("warnings", "targets = [{ name = 'a', value = 1 }]", "", "either 'resources'"),
    ],
)
def test_bad_input_names_its_place_and_cause(kind, keys, table, message):
    with pytest.raises(vedette.InputError, match=message):
        load(kind, keys, table)
