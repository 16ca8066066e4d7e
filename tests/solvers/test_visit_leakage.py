"""Leakage in `sensors` and `warnings`, against enumeration that shares no code with the solvers."""

from collections import defaultdict
from functools import partial
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

import vedette
from vedette.errors import InputError
from vedette.games.generators import covariant_payoffs, random_graph
from vedette.games.mixture import Mixture
from vedette.games.sensors import SensorsGame
from vedette.games.warnings import WarningsGame
from vedette.policies.sensors import Uniform
from vedette.policies.visitors import VISITORS
from vedette.solvers.family import family
from vedette.solvers.leakage import visits
from vedette.solvers.leakage.common import UNAWARE_NOTE
from vedette.solvers.leakage.sightings import listed_leaks
from vedette.solvers.sensors import leak_plan, leak_pricing
from vedette.solvers.sensors.leak_days import uniform_leaks
from vedette.solvers.sensors.strategy import SensorsStrategy
from vedette.solvers.targets.strategy import TargetsStrategy
from vedette.solvers.warnings.strategy import WarningsStrategy

ATTACKERS = [
    "best-response",
    "worst-ties",
    "random",
    {"kind": "quantal", "rationality": 1.5},
    {"kind": "suqr", "coverage": -8, "reward": 0.4, "penalty": 0.2},
]


def leak(seed, names):
    return [
        {"model": "watched", "targets": [names[0], names[2]]},
        {"model": "probabilistic", "probabilities": {names[1]: 0.5, names[3]: 0.3}},
        {"model": "adversarial", "probability": 0.7},
        {"model": "watched", "count": 2},
        {"model": "probabilistic", "probability": 0.9},
    ][seed % 5]


def sensors_game(seed, correlation=-0.5, count=5):
    rng, payoffs = np.random.default_rng(seed), covariant_payoffs(count, correlation, seed)
    return SensorsGame(
        payoffs,
        random_graph(count, 2, seed),
        int(rng.integers(1, 3)),
        int(rng.integers(0, 3)),
        cameras=[payoffs.names[int(rng.integers(count))]] * (rng.random() < 0.4),
        covert=bool(rng.random() < 0.4),
        miss_chance=rng.choice([0, 0.3]),
        misread_chance=rng.choice([0, 0.2]),
        unprompted_alerts=bool(rng.random() < 0.4),
        may_flee=bool(rng.random() < 0.8),
        leakage=leak(seed, payoffs.names),
    )


def warnings_game(seed, correlation=-0.5):
    payoffs = covariant_payoffs(5, correlation, seed)
    return WarningsGame(payoffs, 2, leakage=leak(seed, payoffs.names))


def placements(game):
    held = np.array(list(product(range(3), repeat=len(game.names))))
    legal = ((held == 1).sum(axis=1) <= game.patrollers) & ((held == 2).sum(axis=1) <= game.sensors)
    return np.unique(game.place(held[legal] == 1, held[legal] == 2), axis=0)


def status(game, state):
    if game.kind == "warnings":
        return state % 2
    return state if state < 2 else 0 if game.covert else 2


def rules(game):
    return [rule for rule in product((0, 1), repeat=len(game.sights)) if all(rule | game.may_flee)]


def utilities(game, target, state, rule):
    missed, caught = np.array(rule) @ game.outcomes[state]
    gain, loss, penalty, reward = (column[target] for column in game.payoffs.columns())
    return np.array([caught * gain + missed * loss, caught * penalty + missed * reward])


def looks_of(game, case):
    chosen = combinations(game.leakage.watchable.tolist(), game.leakage.picks)
    return list(chosen) if case.look is None else [case.look]


def enumerated_value(game, chances):
    """`chances` lists a probability, a placement, and each target's chance of each state."""

    def best(pairs):
        top = max(pair[1] for pair in pairs)
        return max((pair for pair in pairs if pair[1] >= top - 1e-8), key=lambda pair: pair[0])

    def worth(look):
        options = defaultdict(lambda: defaultdict(float))
        for probability, day, states in chances:
            seen = tuple(status(game, day[at]) for at in look)
            for (target, state), rule in product(np.argwhere(states), rules(game)):
                share = probability * states[target, state]
                options[seen][target, rule] += share * utilities(game, target, state, rule)
        return sum(best(list(table.values())) for table in options.values())

    return sum(case.chance * best(list(map(worth, looks_of(game, case))))[0] for case in game.leakage.cases)


def enumerated_optimum(game):
    """Of a zero-sum game, over whole days with every order of signals."""
    days = placements(game)
    orders = [days + 2 * order * (days >= 2) for order in range(game.signals)]
    days = np.unique(np.concatenate(orders), axis=0)
    rows, cost = [], defaultdict(float)
    for number, case in enumerate(game.leakage.cases):
        cost[number] = case.chance
        for look in looks_of(game, case):
            seen = [tuple(status(game, day[at]) for at in look) for day in days]
            rows.append({number: -1, **{(number, look, shown): 1 for shown in seen}})
            for shown, target, rule in product(set(seen), range(len(game.names)), rules(game)):
                row = {
                    ("day", index): utilities(game, target, day[target], rule)[1]
                    for index, day in enumerate(days)
                    if seen[index] == shown
                }
                rows.append({**row, (number, look, shown): -1})
    keys = list(dict.fromkeys(key for row in rows for key in row))
    is_day = [isinstance(key, tuple) and key[0] == "day" for key in keys]
    matrix = [[row.get(key, 0) for key in keys] for row in rows]
    bounds = [(0 if day else None, None) for day in is_day]
    return -linprog([cost[key] for key in keys], matrix, np.zeros(len(rows)), [is_day], [1], bounds).fun


def enumerated_best_pattern(game, watched):
    """The best of one LP for each pattern that she could always show, and each reply to it."""
    every, best = placements(game), -np.inf
    options = list(product(range(len(game.names)), rules(game)))
    shown = [tuple(status(game, day[at]) for at in watched) for day in every]
    states = range(len(game.states))
    table = np.array([[utilities(game, at, state, rule) for state in states] for at, rule in options])
    for pattern, (number, (target, _)) in product(set(shown), enumerate(options)):
        days = every[[seen == pattern for seen in shown]]
        signaling = (days >= 2) & (np.arange(len(game.names)) == target)
        days = np.concatenate([days + 2 * order * signaling for order in range(game.signals)])
        hers, his = np.array([table[row, days[:, at]] for row, (at, _) in enumerate(options)]).transpose(
            2, 0, 1
        )
        result = linprog(-hers[number], his - his[number], np.zeros(len(his)), np.ones((1, len(days))), [1])
        best = max(best, -result.fun if result.success else -np.inf)
    return best


def random_strategy(game, seed):
    rng, count = np.random.default_rng(seed), len(game.names)
    if game.kind == "warnings":
        guards = Mixture(rng.random((6, count)).argsort(axis=1) < 2, rng.random(6))
        return WarningsStrategy(game, TargetsStrategy(game.patrols, guards), rng.random((count, 2)))
    support = Mixture(rng.choice(placements(game), 8), rng.random(8))
    return SensorsStrategy(game, support, rng.random((count, 2)), rng.random(count) * game.unprompted_alerts)


def chances_of(strategy):
    game = strategy.game
    support = strategy.guards.sampler.distribution if game.kind == "warnings" else strategy.support
    for probability, day in zip(support.probabilities, support.days.astype(int), strict=True):
        states = np.zeros((len(day), len(game.states)))
        for at, held in enumerate(day):
            if game.kind == "warnings":
                states[at, [held, held + 2]] = 1 - strategy.signs[at, held], strategy.signs[at, held]
            elif held < 2:
                states[at, held] = 1
            else:
                alert, unprompted = strategy.alerts[at, held - 2], strategy.unprompted[at]
                shares = np.outer([1 - unprompted, unprompted], [1 - alert, alert]).ravel()
                states[at, held::2] = shares[: game.signals]
        yield probability, day, states


def agrees(played):
    return abs(played.mean - played.exact) <= 1.2 * (played.ci_high - played.ci_low) + 1e-9


@pytest.mark.parametrize("make", [sensors_game, warnings_game])
@pytest.mark.parametrize("seed", range(10))
def test_values_match_enumeration_and_simulation(make, seed):
    strategy = random_strategy(make(seed), seed)
    expected = enumerated_value(strategy.game, list(chances_of(strategy)))
    assert visits.value(strategy) == pytest.approx(expected, abs=1e-6)
    for attacker in ATTACKERS:
        assert agrees(vedette.simulate(strategy, attacker, rounds=10_000, seed=seed))


@pytest.mark.parametrize("make", [sensors_game, warnings_game])
@pytest.mark.parametrize("seed", range(5))
def test_listed_days_keep_what_their_signals_give_away(make, seed):
    game = make(seed)
    days = Mixture(random_strategy(game, seed).draw(12, np.random.default_rng(seed)))
    strategy, certain = family(game).from_days(game, days), np.eye(len(game.states))
    chances = [(p, day, certain[day]) for p, day in zip(days.probabilities, days.days, strict=True)]
    assert visits.value(strategy) == pytest.approx(enumerated_value(game, chances), abs=1e-6)
    assert agrees(vedette.simulate(strategy, rounds=10_000))


@pytest.mark.parametrize("seed", range(15))
def test_zero_sum_plans_are_optimal(seed):
    game = sensors_game(seed, -1, count=4 + (seed % 5 < 2))
    solution = vedette.solve(game)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(enumerated_optimum(game), abs=1e-5)


@pytest.mark.parametrize("seed", range(0, 50, 5))
def test_general_sum_plans_against_the_same_watched_targets_are_optimal(seed):
    game = sensors_game(seed)
    solution = vedette.solve(game)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(enumerated_best_pattern(game, (0, 2)), abs=1e-5)


@pytest.mark.parametrize("seed", range(0, 25, 5))
def test_showing_one_pattern_is_as_good_as_mixing_them(seed, monkeypatch):
    game = sensors_game(seed)
    best = vedette.solve(game).value
    monkeypatch.setattr(leak_plan, "always_watched", lambda game: [])
    assert vedette.solve(game).value <= best + 1e-5


@pytest.mark.parametrize("seed", range(10))
def test_every_way_to_price_and_to_add_looks_finds_the_same_optimum(seed, monkeypatch):
    game = sensors_game(seed, -1)
    expected = vedette.solve(game).value
    monkeypatch.setattr(leak_plan, "_ROWS_AT_ONCE", 0)
    name = "_MOST_CELLS" if seed % 5 < 2 else "_MOST_WATCHED"
    monkeypatch.setattr(leak_pricing, name, 0)
    solution = vedette.solve(game)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("make", [sensors_game, warnings_game])
@pytest.mark.parametrize("seed", range(10))
def test_the_value_without_a_leak_bounds_a_general_sum_game(make, seed):
    game = make(seed)
    ceiling, solution = vedette.solve(game.without_leakage()).value, vedette.solve(game)
    assert solution.bound <= ceiling + 1e-5
    assert solution.value == pytest.approx(
        enumerated_value(game, list(chances_of(solution.strategy))), abs=1e-5
    )
    assert all(visits.value(random_strategy(game, other)) <= ceiling + 1e-6 for other in range(5))
    ignoring = vedette.solve(game, "seger" if game.kind == "sensors" else "origami")
    assert UNAWARE_NOTE in ignoring.notes
    assert ignoring.value <= solution.value + 1e-9


@pytest.mark.parametrize("seed", range(15))
def test_the_uniform_defender_has_a_closed_form(seed):
    game, days = sensors_game(seed), []
    mobile = np.flatnonzero(~game.cameras)
    for patrollers in combinations(range(5), game.patrollers):
        free = mobile if game.cameras.any() else np.setdiff1d(mobile, patrollers)
        for sensors in combinations(free, min(game.sensors, len(free))):
            standing, flying = (np.isin(np.arange(5), at)[None] for at in (patrollers, sensors))
            days.append(game.place(standing, flying & ~standing)[0])
    for look in [(), (1,), (0, 2), (1, 3, 4)]:
        closed, listed = uniform_leaks(game)(look), listed_leaks(game, Mixture(days))(look)
        possible = closed.joint[:, 0].sum(axis=1) > 1e-12
        assert closed.statuses[possible].tolist() == listed.statuses.tolist()
        assert closed.joint[possible] == pytest.approx(listed.joint)


def test_a_strategy_without_a_formula_gets_a_lower_bound_and_no_exact_value():
    game = sensors_game(0)
    known, unknown = Uniform(game), Uniform(game)
    known.leaks, unknown.leaks = partial(uniform_leaks, game), lambda: None
    assert VISITORS["best-response"](unknown).exact is None
    assert visits.value(unknown) <= visits.value(known)
    assert vedette.simulate(unknown).mean == pytest.approx(visits.value(known), abs=0.15)


def test_too_many_looks_give_a_lower_bound_and_a_note():
    game = WarningsGame(covariant_payoffs(40), 10, leakage={"model": "watched", "count": 4})
    solution = vedette.solve(game)
    played = vedette.simulate(solution, rounds=2000)
    assert played.exact is None
    assert solution.value <= played.ci_high
    assert any("lower bound" in note for note in solution.notes)


@pytest.mark.parametrize("make", [sensors_game, warnings_game])
@pytest.mark.parametrize("seed", [0, 2])
def test_frequencies_uses_the_leak(make, seed):
    game = make(seed, -1)
    blind = vedette.solve(game.without_leakage())
    informed = blind.strategy.within(game)
    halfway = (blind.value + visits.value(informed)) / 2
    assert vedette.simulate(informed, "frequencies").ci_high < halfway < blind.value


@pytest.mark.parametrize("name", ["border-uav", "fare-evasion"])
def test_an_attacker_may_have_his_own_leakage(name):
    solution = vedette.solve(vedette.load(name))
    spy = {"kind": "best-response", "leakage": {"model": "adversarial", "probability": 1.0}}
    played = vedette.simulate(solution, spy, scenario=name)
    assert played.exact < solution.value
    assert agrees(played)


@pytest.mark.parametrize("make", [sensors_game, warnings_game])
def test_a_leak_takes_no_margin(make):
    with pytest.raises(InputError, match="no margin"):
        vedette.solve(make(0), margin=0.1)


def test_graph_observations_have_the_leak_by_place():
    game, rng = sensors_game(0), np.random.default_rng(0)
    days = Uniform(game).draw(20, rng)
    seen = game.attack(days, rng).observe()
    shown = game.read_leak(seen)
    assert (shown[:, [0, 2]] == game.status(days)[:, [0, 2]]).all()
    assert (shown[:, [1, 3, 4]] == -1).all()
    assert (game.place_features("attacker", seen)[:, :, 5] == (shown >= 0)).all()
