import pytest

from tests.support.sweeps import GAME, scenario
from vedette import InputError, load
from vedette.evaluation.cells import prepare
from vedette.scenarios.sweep import read_sweep

GENERATED = GAME.replace('"targets.csv"', '{ generate = "covariant", count = 4, seed = 7 }')


def settings(text):
    sweep = read_sweep(load(scenario(text)))
    return [tuple(sweep.settings(point).values()) for point in range(sweep.points)]


def variants(text, **parts):
    job = prepare(load(scenario(text, **parts)))
    return [job.sweep.variant(job.scenario, cell) for cell in range(job.sweep.size)]


def test_keys_form_a_grid_or_are_zipped():
    two = '"game.resources" = [1, 2]\n"simulation.seed" = [5, 6]\n'
    assert settings(two) == [(1, 5), (1, 6), (2, 5), (2, 6)]
    assert settings(two.replace('"', "")) == settings(two)
    assert settings(two + "zip = true") == [(1, 5), (2, 6)]
    some = two + '"simulation.rounds" = [10, 20]\nzip = ["game.resources", "simulation.rounds"]'
    assert settings(some) == [(1, 10, 5), (1, 10, 6), (2, 20, 5), (2, 20, 6)]


def test_a_table_is_set_before_a_key_inside_it():
    text = '"game.targets.count" = [2, 3]\n"game.targets" = [{ generate = "covariant", count = 9 }]'
    assert [len(variant.game.names) for variant, _ in variants(text)] == [2, 3]


def test_a_key_may_point_into_the_default_lineup():
    made = variants('"defenders.equilibrium.method" = ["origami", "multiple-lps"]', lineup="")
    assert [v.defenders["equilibrium"].settings["method"] for v, _ in made] == ["origami", "multiple-lps"]
    assert list(made[0][0].defenders) == list(load("sweep.toml").defenders)


def test_replications_redraw_the_game_alike_at_every_point():
    made = variants('"game.resources" = [1, 2]\nreplications = 3', game=GENERATED)
    games = [tuple(variant.game.payoffs.defender_covered) for variant, _ in made]
    assert len(set(games)) == 3
    assert games[:3] == games[3:]
    assert made[0][1] == {"game.targets.seed": 7, "simulation.seed": 0}
    assert [seeds["simulation.seed"] for _, seeds in made] == [v.simulation.seed for v, _ in made]


def test_reseed_false_keeps_the_game_and_redraws_the_play():
    made = variants("replications = 3\nreseed = false", game=GENERATED)
    assert {seeds["game.targets.seed"] for _, seeds in made} == {7}
    assert len({variant.simulation.seed for variant, _ in made}) == 3


def test_neighbouring_seeds_share_no_replication():
    made = variants('"game.targets.seed" = [0, 1]\nreplications = 3', game=GENERATED)
    assert len({seeds["game.targets.seed"] for _, seeds in made}) == 6


def test_a_defenders_own_generator_is_redrawn_with_the_games():
    lineup = '[[defenders]]\ngame.targets = { generate = "covariant", count = 4, seed = 7 }\n'
    variant, seeds = variants("replications = 2", game=GENERATED, lineup=lineup)[1]
    assert variant.defenders["equilibrium"].game["targets"]["seed"] == seeds["game.targets.seed"] != 7


def test_replications_of_one_game_are_noted():
    assert "same game" in prepare(load(scenario("replications = 2"))).notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("replication = 3", "did you mean 'replications'"),
        ("resources = [1, 2]", "written in full"),
        ("game = [1]", "a key inside 'game'"),
        ('"game.resorces" = [1, 2]', "did you mean 'resources'.*no other cell"),
        ('"defenders.unifrom.name" = ["a"]', "did you mean 'uniform'"),
        ('"game.resources" = 2', "sweep.game.resources: should be a list"),
        ('"game.resources" = []', "one or more values"),
        ('"game.resources" = [1]\ngame.resources = [2]', "given twice"),
        ('"game.resources" = [1, 2]\n"simulation.seed" = [1]\nzip = true', "has 2, simulation.seed has 1"),
        ('"game.resources" = [1]\nzip = ["game.resource"]', "did you mean 'game.resources'"),
        ("replications = 0", "sweep.replications: should be greater"),
        ('simulate = "no"', "sweep.simulate: should be a valid boolean"),
        ('"simulation.rounds" = [5]\nsimulate = false', "changes nothing"),
        ('"game.resources" = [1, 2]\nreplications = 1000000', "2,000,000 cells; the limit"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(text, message):
    with pytest.raises(InputError, match=f"^sweep.toml: .*{message}"):
        prepare(load(scenario(text)))
