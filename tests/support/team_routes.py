"""Small games of routes with all their keys, and every set that a day can cover, found from the rules."""

from itertools import product
from typing import NamedTuple

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support import small
from vedette.errors import InputError
from vedette.games.team_routes import TeamRoutesGame
from vedette.games.terrain import Terrain


class Listed(NamedTuple):
    game: TeamRoutesGame
    covered: np.ndarray
    """A row for each set of the game's targets that some day covers."""

    def payoffs(self, targets):
        """Her matrix and his, when he is kept to these targets."""
        given = self.game.payoffs
        return (
            np.where(self.covered, given.defender_covered, given.defender_uncovered)[:, targets],
            np.where(self.covered, given.attacker_covered, given.attacker_uncovered)[:, targets],
        )


def _walks(route, lengths, steps):
    if len(route) == steps:
        yield route
    elif len(route) < steps:
        for (tail, head), length in lengths.items():
            if tail == route[-1]:
                yield from _walks([*route, *[None] * (length - 1), head], lengths, steps)


@st.composite
def games(draw, zero_sum=None, **keys):
    payoffs = draw(small.payoffs(most=5, least=2, zero_sum=zero_sum))
    names, count = list(payoffs.names), len(payoffs.names)
    edges = sorted({tuple(sorted(edge)) for edge in draw(small.edges(count)) if edge[0] != edge[1]})
    minutes = [draw(st.sampled_from([1, 1, 1, 2])) for _ in edges]
    teams, steps = draw(st.sampled_from([0, 1, 1, 2, 2, 2, 3])), draw(st.integers(1, 5))
    homes = st.lists(st.integers(0, count - 1), min_size=1, max_size=2)
    posts = draw(st.none() | st.lists(homes, min_size=teams, max_size=teams))
    covers = keys.pop("covers", None) or draw(st.sampled_from(["day", "step"]))
    steps = min(steps, 3) if covers == "step" and (teams > 2 or not posts) else steps
    dwell = draw(st.integers(1, min(steps, 3))) if covers == "day" else 1
    keys.setdefault("out_of_reach", draw(st.sampled_from(["open", "closed"])))
    if covers == "step":
        keys["attack_steps"] = draw(st.none() | st.sets(st.integers(1, steps), min_size=1))
    terrain = Terrain(count, np.array(edges), minutes=np.array(minutes, float))
    named = posts and [[names[home] for home in choice] for choice in posts]
    try:
        game = TeamRoutesGame(
            payoffs,
            terrain,
            teams,
            steps,
            post=named,
            step_minutes=1,
            covers=covers,
            dwell_steps=dwell,
            **keys,
        )
    except InputError:
        assume(False)

    lengths = {(cell, cell): 1 for cell in range(count)}
    for (one, other), length in zip(edges, minutes, strict=True):
        lengths[one, other] = lengths[other, one] = length

    def cover(route):
        stops = [(step, cell) for step, cell in enumerate(route) if cell is not None]
        if covers == "step":
            return frozenset(f"{names[cell]}@{step + 1}" for step, cell in stops)
        return frozenset(names[cell] for step, cell in stops if route[step : step + dwell] == [cell] * dwell)

    sets = {frozenset()}
    for team in range(teams):
        starts = posts[team] if posts else range(count)
        routes = [route for start in starts for route in _walks([start], lengths, steps)]
        own = {cover(route) for route in routes if not posts or route[-1] == route[0]}
        sets = {one | other for one, other in product(sets, own)}
    return Listed(game, np.array([[name in each for name in game.names] for each in sets]))


def best_within_reach(listed, value):
    """The most that she earns within reach, among the plans that earn `value`."""
    game = listed.game
    targets = np.flatnonzero(game.attackable)
    hers, his = listed.payoffs(targets)
    near, best = np.flatnonzero(game.within_reach[targets]), -np.inf
    for reply, kept in product(range(len(targets)), near):
        rows = np.vstack([(his - his[:, [reply]]).T, (his[:, near] - his[:, [kept]]).T, -hers[:, reply]])
        limits = [0] * (len(rows) - 1) + [1e-9 - value]
        result = linprog(-hers[:, kept], rows, limits, np.ones((1, len(hers))), [1])
        if result.status == 0:
            best = max(best, -result.fun)
    return best
