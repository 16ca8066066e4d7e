import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import vedette
from vedette.games.channels import heavy_tailed
from vedette.games.misinformation import MisinformationGame

REACH = "channel,voter,sway,shield\nradio,007,0.5,0.8\nradio,7,0.25,0.5\nvideo,7,0.75,1\n"
GENERATED = 'reach = { generate = "heavy-tailed", channels = 5, voters = 400, links = 900 }\n'


def load(keys='reach = "reach.csv"', reach=REACH):
    Path("reach.csv").write_text(reach)
    Path("game.toml").write_text(
        f'format = 1\n[game]\nkind = "misinformation"\nresources = 1\nattacks = 1\n{keys}'
    )
    return vedette.load("game.toml").game


def test_a_file_a_graph_and_arrays_give_the_same_game():
    graph = nx.Graph()
    for channel, voter, sway, shield in (line.split(",") for line in REACH.split()[1:]):
        graph.add_edge(voter, channel, sway=float(sway), shield=float(shield))
    graph.nodes["7"]["support"] = 0.5
    games = [
        load('reach = "reach.csv"\nvoters = [["007", 1], ["7", 0.5]]'),
        MisinformationGame.from_graph(graph, ["radio", "video"], 1, 1),
    ]
    for game in games:
        assert (list(game.channels), list(game.voters)) == (["radio", "video"], ["007", "7"])
        assert game.sway.chances.toarray().tolist() == [[0.5, 0.25], [0, 0.75]]
        assert game.shield.chances.toarray().tolist() == [[0.8, 0.5], [0, 1]]
        assert game.profiles.tolist() == [[1, 0.5]]


def test_profiles_follow_the_order_of_the_voters_table():
    game = load(
        'reach = "reach.csv"\nvoters = [["7", 1], ["idle", 1], ["007", 1]]\n'
        'uncertainty = { model = "asymmetric", profiles = [[0, 0, 1]] }'
    )
    assert vedette.solve(game).value == pytest.approx(-0.5 * 0.2)


def test_samples_are_drawn_from_support():
    keys = GENERATED + 'voters = { generate = "stochastic" }\n'
    support = load(keys).profiles[0]
    profiles = load(keys + 'uncertainty = { model = "asymmetric", samples = 500 }').profiles
    assert np.isin(profiles, (0, 1)).all()
    assert profiles.mean(axis=0) == pytest.approx(support, abs=0.11)


@pytest.mark.parametrize(("links", "skew"), [(40, 0.8), (300, 0), (900, 1.5), (1200, 0.8)])
def test_the_generator_is_seeded_and_makes_the_links_asked_for(links, skew):
    sway, shield = heavy_tailed(30, 40, links, 0.2, 0.6, skew, seed=1)
    assert sway.nnz == shield.nnz == links
    assert (sway.toarray() > 0).any(axis=0).all()
    assert sway.max() <= 0.2 < shield.max() <= 0.6
    assert (sway != heavy_tailed(30, 40, links, 0.2, 0.6, skew, seed=1)[0]).nnz == 0
    assert (sway != heavy_tailed(30, 40, links, 0.2, 0.6, skew, seed=2)[0]).nnz > 0
    assert MisinformationGame(sway, shield, 1, 1).disjoint == (links == 40)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("radio,7,0.1,0.1", "reach.csv: line 5: 'radio' is linked to '7' a second time"),
        ("tv,7,15,0.1", "reach.csv: line 5, column 'sway': should be from 0 to 1, got 15"),
        ("tv,7,0.1,", "reach.csv: line 5, column 'shield': is blank"),
        (",7,0.1,0.1", "reach.csv: line 5, column 'channel': is blank"),
    ],
)
def test_a_bad_link_is_named(row, message):
    with pytest.raises(vedette.InputError, match=re.escape(message)):
        load(reach=REACH + row)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("reach = []", "there are no links"),
        ('reach = "reach.csv"\nvoters = [["007", 1]]', "line 3, column 'voter': unknown voter '7'"),
        ('reach = "reach.csv"\nvoters = [["7", 1], ["7", 0]]', "'7' is used twice"),
        ('reach = "reach.csv"\nvoters = [["7", 2]]', "game.voters, row 1, column 'support'"),
        (GENERATED + 'uncertainty = { model = "asymmetric", flips = 1 }', "'profiles' or 'samples'"),
        (GENERATED + 'uncertainty = { model = "conversion" }', "the key 'flips'"),
        (GENERATED + 'uncertainty = { model = "asymmetric", profiles = [[1]] }', "1 entries for 400 voters"),
        (GENERATED + 'uncertainty = { model = "asymmetric", samples = 1000000 }', "the limit for 400 voters"),
        (GENERATED.replace("900", "2001"), "game.reach.links: should be from 400 to 2,000"),
        (GENERATED.replace("900", "900000000"), "the limit is 20,000,000"),
    ],
)
def test_a_bad_key_is_named(keys, message):
    with pytest.raises(vedette.InputError, match=re.escape(message)):
        load(keys)


@pytest.mark.parametrize(
    "changes",
    [{"shield": [[0.5]]}, {"sway": [[np.nan, 0]]}, {"flips": 1}, {"support": [1, 1, 1]}, {"resources": -1}],
)
def test_bad_arrays_are_refused(changes):
    arguments = {"sway": [[0.5, 0.5]], "shield": [[0.5, 0.5]], "resources": 1, "attacks": 1}
    with pytest.raises(vedette.InputError, match=next(iter(changes))):
        MisinformationGame(**arguments | changes)
