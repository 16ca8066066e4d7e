"""Small games of routes and flights, with their deployments enumerated from the rules alone."""

from collections import Counter
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.support import small
from vedette.games.flights import FlightsGame
from vedette.games.routes import RoutesGame
from vedette.games.timetable import Timetable


class Small(NamedTuple):
    make: object
    """Makes the game, from any further keys."""
    sets: list
    """Every deployment, as a frozen set of names."""
    times: dict


@st.composite
def routes(draw, zero_sum=None, cells=4, steps=3, patrols=(0, 1, 2, 2, 3), least_steps=1):
    payoffs = draw(small.payoffs(cells, zero_sum=zero_sum, signed=False))
    count = len(payoffs)
    edges = draw(small.edges(count))
    length, teams = draw(st.integers(least_steps, steps)), draw(st.sampled_from(patrols))
    post = draw(st.sampled_from([None, 0]))
    return routes_of(payoffs, edges, teams, length, post)


def routes_of(payoffs, edges, teams, length, post=None):
    walks = [
        frozenset(f"t{cell}@{step}" for step, cell in enumerate(walk, 1))
        for walk in product(range(len(payoffs)), repeat=length)
        if post in (None, walk[0]) and post in (None, walk[-1])
        if all(a == b or (a, b) in edges or (b, a) in edges for a, b in pairwise(walk))
    ]
    sets = {frozenset()}
    for _ in range(teams):
        sets = {done | walk for done in sets for walk in walks}
    times = {name: int(name.split("@")[1]) for walk in walks for name in walk}

    def make(**keys):
        return RoutesGame(payoffs, edges, teams, length, post=None if post is None else f"t{post}", **keys)

    return Small(make, sorted(sets, key=sorted), times)


@st.composite
def flights(draw, zero_sum=None, most=9):
    payoffs = draw(small.payoffs(most, least=max(2, most - 4), zero_sum=zero_sum, signed=False))
    legs = [("A", "X", 0, 60), ("X", "A", 120, 180)]
    for _ in range(len(payoffs) - 2):
        ends = draw(st.sampled_from(["AX", "XA", "AX", "XA", "AB", "BA", "XY"]))
        leaves = 60 * draw(st.integers(0, 2)) + 120 * (ends[1] == "A")
        legs.append((*ends, leaves, leaves + 60 * draw(st.integers(1, 2))))
    bases = ["A", "B"] if any("B" in leg for leg in legs) else ["A"]
    return flights_of(payoffs, legs, draw(st.sampled_from([2, 1, 3, 0, 9])), bases, (0, 120))


def flights_of(payoffs, legs, marshals, bases, layover):
    trips = [
        frozenset([f"t{i}", f"t{j}"])
        for (i, out), (j, back) in product(enumerate(legs), repeat=2)
        if out[0] in bases and out[1] not in bases[: bases.index(out[0])]
        if back[:2] == out[1::-1] and layover[0] <= back[2] - out[3] <= layover[1]
    ]
    sets = {frozenset()}
    for _ in range(marshals):
        sets |= {done | trip for done in sets for trip in trips if not done & trip}
    times = {name: legs[int(name[1:])][2] for trip in trips for name in trip}

    def make(**keys):
        return FlightsGame(payoffs, Timetable(*zip(*legs, strict=True)), marshals, bases, layover, **keys)

    return Small(make, sorted(sets, key=sorted), times)


def either(zero_sum=None):
    return st.one_of(routes(zero_sum), flights(zero_sum))


def matrix(game, sets):
    return np.array([[name in covered for name in game.names] for covered in sets])


def drawn(strategy, count, seed=0):
    """How often each set came up. Every tour drawn must be legal."""
    game = strategy.game
    days = strategy.draw(count, np.random.default_rng(seed))
    assert days.shape == (count, game.resources, game.stops)
    idle = (days == game.outside).all(axis=2) & game.may_idle
    assert (game.legs(days)[~idle] >= 0).all()
    assert game.may_share or (game.covered(days).sum(axis=1) == (days < game.outside).sum(axis=(1, 2))).all()
    rows, counts = np.unique(game.covered(days), axis=0, return_counts=True)
    return Counter({frozenset(game.names.where(row)): n for row, n in zip(rows, counts, strict=True)})


def situations(game, times, leakage):
    """For each case: its chance, and for each look that he may take, the look and the targets left to him."""

    def look(names):
        last = max((times[name] for name in names), default=-1)
        return [game.names.find(n) for n in names], [game.names.find(n) for n in times if times[n] > last]

    if leakage["model"] == "probabilistic":
        chances = leakage["probabilities"]
        return [(1 - sum(chances.values()), [look([])]), *((p, [look([n])]) for n, p in chances.items())]
    if leakage["model"] == "adversarial":
        chance = leakage["probability"]
        return [(1 - chance, [look([])]), (chance, [look([name]) for name in leakage["targets"]])]
    count = leakage.get("count", len(leakage["targets"]))
    return [(1.0, [look(names) for names in combinations(leakage["targets"], count)])]


@st.composite
def leaks(draw, game, times):
    """A leak that suits the game."""
    early = sorted(name for name in times if times[name] < max(times.values()))
    model = draw(st.sampled_from(["watched", "probabilistic", "adversarial"]))
    if model == "watched" and game.kind == "flights":
        early = [name for name in early if game.outbound[game.names.find(name)]]
    names = draw(st.lists(st.sampled_from(early), min_size=1, max_size=3, unique=True))
    if model == "probabilistic":
        return {"model": model, "probabilities": dict.fromkeys(names, draw(st.sampled_from([0.3, 0.1])))}
    if model == "adversarial":
        return {"model": model, "targets": names, "probability": draw(st.sampled_from([1.0, 0.5]))}
    count = draw(st.sampled_from([{}, {"count": 1}, {"count": min(2, len(names))}]))
    return {"model": model, "targets": names, **count}


def zero_sum_optimum(game, sets, cases):
    covered = matrix(game, sets)
    hers = game.payoffs.expected(covered.astype(float))[0]
    rows, objective = [], dict.fromkeys(range(len(sets)), 0.0)
    for chance, looks in cases:
        objective[worst := len(objective)] = chance
        for seen, targets in looks:
            rows.append(total := {worst: 1.0})
            for sight in product([False, True], repeat=len(seen)):
                objective[level := len(objective)] = 0.0
                total[level] = -1.0
                days = np.flatnonzero((covered[:, seen] == sight).all(axis=1))
                rows += [{level: 1.0, **{day: -hers[day, at] for day in days}} for at in targets]
    limits = np.zeros((len(rows), len(objective)))
    for into, row in zip(limits, rows, strict=True):
        into[list(row)] = list(row.values())
    is_day = np.arange(len(objective)) < len(sets)
    bounds = [(0 if day else None, None) for day in is_day]
    return -linprog(-np.array(list(objective.values())), limits, [0] * len(rows), [is_day], [1], bounds).fun
