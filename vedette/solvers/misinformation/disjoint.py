"""One linear program, for games in which each voter follows one channel and nobody is flipped.

The loss is then linear in coverage, and his best reply is the sum of the `attacks` largest terms, which
is the least over a price of `attacks * price` plus each term's excess over it.
"""

import numpy as np

from vedette.arrays import Floats
from vedette.errors import InputError
from vedette.games.misinformation import MisinformationGame
from vedette.games.mixture import Mixture
from vedette.solvers.highs import Program
from vedette.solvers.misinformation.cover import WorkCounter
from vedette.solvers.misinformation.response import best_attacks
from vedette.solvers.misinformation.strategy import MisinformationStrategy
from vedette.solvers.search import Search

MOST_CHANNELS = 10_000
MOST_ROWS = 200_000


def unsuited(game: MisinformationGame) -> str | None:
    if not game.disjoint or game.flips:
        return "needs each voter to follow one channel, and no flips"
    if len(game.channels) > MOST_CHANNELS or len(game.channels) * len(game.profiles) > MOST_ROWS:
        return f"takes up to {MOST_CHANNELS:,} channels, and {MOST_ROWS:,} channels times profiles"
    return None


def disjoint_lp(game: MisinformationGame, search: Search) -> None:
    if reason := unsuited(game):
        raise InputError(f"'disjoint-lp' {reason}; use 'double-oracle'", "method")
    types, count, scale = len(game.profiles), len(game.channels), game.payoff_range
    losses = game.sway.gains(game.profiles).ravel() / scale
    savings = (game.sway.chances.multiply(game.shield.chances) @ game.profiles.T).T.ravel() / scale
    program = Program()
    coverage = program.add_variables(count, upper=1)
    prices = program.add_variables(types, objective=-game.attacks / types)
    excesses = program.add_variables(types * count, objective=-1 / types)
    program.add_rows(
        [(1.0, excesses), (1.0, prices.repeat(count)), (savings, np.tile(coverage, types))], losses
    )
    program.add_row(coverage, lower=game.resources, upper=game.resources)
    result = program.solve(search)
    support = _comb(result.values[coverage].clip(0, 1), game.resources)
    reply = best_attacks(game, MisinformationStrategy(game, support).shielded, WorkCounter(search))
    search.offer(MisinformationStrategy(game, support, reply), -reply.ceiling)
    search.prove(result.bound * scale)


def _comb(coverage: Floats, budget: int) -> Mixture:
    """The sets that comb sampling draws: one for each stretch of offsets between two edges."""
    edges = np.append(0.0, np.cumsum(coverage)).clip(max=budget)
    cuts = np.unique(np.append(-edges % 1, 1.0))
    days = [np.diff(np.floor(edges + offset)) > 0 for offset in (cuts[1:] + cuts[:-1]) / 2]
    return Mixture(days, np.where(np.diff(cuts) > 1e-11, np.diff(cuts), 0))
