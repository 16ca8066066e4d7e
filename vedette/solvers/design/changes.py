"""What the `l1` and `linf` methods share: turning amounts of change into a strategy.

Once the attacked target is chosen, its payoffs only rise and all others only fall. So a design is that
target and two rows of amounts, for the rewards and for the penalties.
"""

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.design import DesignGame, Norm
from vedette.solvers.design.reach import extremes, level_at, values_when_attacked
from vedette.solvers.design.strategy import DesignStrategy, designed, unchanged
from vedette.solvers.search import Search
from vedette.solvers.targets.response import best_response


def begin(game: DesignGame, search: Search, method: str, norm: Norm, most: int | None = None) -> None:
    """Refuse a game that the method does not suit, and offer to change nothing."""
    if game.norm != norm:
        raise InputError(f"{method} is for the norm {norm!r}, but the game's is {game.norm!r}", "method")
    if most is not None and len(game.names) > most:
        cause = f"{method} takes at most {most:,} targets, and there are {len(game.names):,}; use the default"
        raise InputError(cause, "method")
    search.offer(unchanged(game))


def accuracy(game: DesignGame, search: Search) -> float:
    """The gap at which to stop. A tolerance that is large beside the payoffs would accept any design."""
    return max(min(game.tolerance, 1e-3 * game.payoff_range), search.tolerance)


def round_down(amounts: Floats, step: float | None) -> Floats:
    return amounts if step is None else np.floor(amounts / step + 1e-9) * step


def round_up(amounts: Floats, step: float | None) -> Floats:
    return amounts if step is None else np.ceil(amounts / step - 1e-9) * step


def prices(game: DesignGame) -> Floats:
    return np.array([game.reward_cost, game.penalty_cost])


def limits(game: DesignGame, target: int) -> Floats:
    """The most that each amount can be under `l1`, by the budget and by the signs."""
    most = game.budget / prices(game)
    room = np.array([game.reward, most[1]])
    room[:, target] = most[0, target], -game.penalty[target]
    return round_down(np.minimum(most, room), game.step)


def ceilings(game: DesignGame) -> Floats:
    """A bound for each attacked target under `l1`: every payoff gets the whole budget to itself."""
    return values_when_attacked(game, *extremes(game, round_down(game.budget / prices(game), game.step)))


def offer_greedy(game: DesignGame, search: Search) -> Floats:
    """Spend everything on the attacked target, its reward or its penalty first. Returns each one's value."""
    cost, best = prices(game), []
    for eased in (0 * game.penalty, round_down(np.minimum(game.budget / cost[1], -game.penalty), game.step)):
        amounts = np.array([round_down((game.budget - cost[1] * eased).clip(0) / cost[0], game.step), eased])
        best.append(values_when_attacked(game, extremes(game, amounts)[0], (game.reward, game.penalty)))
        target = int(best[-1].argmax())
        offer(game, search, target, amounts * (np.arange(len(eased)) == target))
    values: Floats = np.maximum(*best)
    return values


def offer(game: DesignGame, search: Search, target: int, amounts: Floats) -> None:
    """Offer a design, brought within the rules if a solver's rounding left it just outside."""
    if game.norm == "l1":
        amounts = round_down(np.clip(amounts, 0, limits(game, target)), game.step)
        if (cost := (amounts * prices(game)).sum()) > game.budget * (1 + 1e-14):
            amounts = round_down(amounts * (game.budget / cost), game.step)
    signs = np.where(np.arange(len(game.names)) == target, 1, -1)
    strategy = _apply(game, signs * amounts)
    if strategy.value > search.value + search.tolerance / 100:
        for simplify in (_without_crumbs, _without_waste):
            simpler = simplify(strategy)
            strategy = simpler if simpler.value >= strategy.value - search.tolerance / 1000 else strategy
        search.offer(strategy)


def _apply(game: DesignGame, moves: Floats) -> DesignStrategy:
    moves = np.where(np.abs(moves) > 1e-10 * game.payoffs.attacker_range, moves, 0)
    return designed(game, np.maximum(game.reward + moves[0], 0), np.minimum(game.penalty + moves[1], 0))


def _without_crumbs(strategy: DesignStrategy) -> DesignStrategy:
    """Spend on the real changes what a solver left on tiny ones."""
    game, costs = strategy.game, strategy.game.costs(strategy.reward, strategy.penalty)
    real = costs > 1e-3 * costs.max()
    if game.norm != "l1" or game.step is not None or not costs[~real].any():
        return strategy
    moves = np.array([strategy.reward - game.reward, strategy.penalty - game.penalty])
    return _apply(game, moves * real * (costs.sum() / costs[real].sum()))


def _without_waste(strategy: DesignStrategy) -> DesignStrategy:
    """Take back as much of each change as leaves the same patrols drawing the same attack."""
    game, target = strategy.game, best_response(strategy.patrols)[0]
    before = level_at(game.reward, game.penalty, strategy.coverage)
    after = level_at(strategy.reward, strategy.penalty, strategy.coverage)
    level = min(after[target], np.delete(after, target).max(initial=before[target]))
    shares = np.divide(level - before, after - before, out=np.zeros(len(before)), where=after != before)
    shares = np.where(shares > 1 - 1e-6, 1, shares.clip(0))
    moves = np.array([strategy.reward - game.reward, strategy.penalty - game.penalty])
    # A reward does nothing where he is always caught, nor a penalty where he never is.
    moves *= [strategy.coverage < 1, strategy.coverage > 0]
    return _apply(game, np.sign(moves) * round_up(np.abs(moves) * shares, game.step))
