import csv
from pathlib import Path

import pytest
from PIL import Image

import vedette

QUICK = ("replay", "starters/park", "--days", 2, "--frame-minutes", 60)


def test_it_writes_a_film_and_its_log_to_a_new_folder(cli):
    done = cli(*QUICK, "--json").json
    with Image.open(done["gif"]) as film:
        assert (film.format, film.n_frames) == ("GIF", done["frames"])
    assert done["frames"] > 3
    rows = list(csv.DictReader(Path(done["log"]).read_text().splitlines()))
    assert len(rows) == done["events"]
    assert list(rows[0]) == ["minute", "time", "who", "what", "where"]
    assert {row["time"][:5] for row in rows} == {"day 1", "day 2"}


def test_a_seed_fixes_the_film_and_nothing_is_overwritten(cli):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert cli(*QUICK, "--seed", seed, "--out", f"{name}.gif").code == 0
    first, second, third = (Path(f"{name}.gif").read_bytes() for name in "abc")
    assert first == second != third
    assert "already exists" in cli(*QUICK, "--out", "a.gif").err
    assert Path("a.gif").read_bytes() == first


@pytest.mark.parametrize("defender", ["equilibrium", "chase", "random"])
def test_chases_are_filmed_a_step_a_frame_and_the_log_follows_the_roads(cli, defender):
    players = ("--defender", defender, "--attacker", "shortest-path")
    done = cli("replay", "starters/pursuit", *players, "--chases", 4, "--json").json
    rows = list(csv.DictReader(Path(done["log"]).read_text().splitlines()))
    assert list(rows[0]) == ["chase", "step", "who", "what", "where"]
    assert len(rows) == done["events"]
    with Image.open(done["gif"]) as film:
        assert film.n_frames == done["frames"] == len({(row["chase"], row["step"]) for row in rows})
    game, places = vedette.load("starters/pursuit").game, {}
    for row in rows:
        node = game.names.find(row["where"])
        assert row["what"] == "starts" or node in game.moves[places[row["who"]]]
        places[row["who"]] = node
        if row["what"] == "is caught":
            assert places["pursuer 1"] == node
    escapes = [game.worth[game.names.find(row["where"])] for row in rows if row["what"] == "escapes"]
    assert (done["chases"], done["escapes"], done["captures"]) == (4, len(escapes), 4 - len(escapes))
    assert done["defender"] == pytest.approx(-sum(escapes) / 4)


def test_a_seed_fixes_the_chases(cli):
    players = ("--defender", "random", "--attacker", "random", "--chases", 2)
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert cli("replay", "starters/pursuit", *players, "--seed", seed, "--out", f"{name}.gif").code == 0
    first, second, third = (Path(f"{name}.gif").read_bytes() for name in "abc")
    assert first == second != third


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["starters/sensors"], 'kind = "park"'),
        (["prosecutor"], "only a sensors or routes game"),
        (["starters/park", "--days", 400], "over 1,000 frames"),
        (["starters/park", "--out", "film.mp4"], "should end in .gif"),
        (["starters/park", "--out", "a.gif", "--log", "a.gif"], "both the GIF and the log"),
        (["starters/park", "--chases", 2], "--chases: does not apply to a park game"),
        (["starters/pursuit", "--days", 2], "whose replay takes --chases"),
        (["starters/pursuit", "--chases", 101], "at most 100"),
        (["starters/park", "--attacker", "randon"], "did you mean 'random'"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(cli, arguments, cause):
    done = cli("replay", *arguments)
    assert done.code == 2
    assert cause in done.err
    assert not list(Path().iterdir())
