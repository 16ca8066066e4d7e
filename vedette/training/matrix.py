"""The best mixes in a table of matches. She commits first, and he breaks near-ties against her."""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.base import Game
from vedette.solvers.highs import LEAN, Program
from vedette.solvers.search import Search

_SPECK = 1e-6
_LEAST_TIE = 1e-4


class Mixes(NamedTuple):
    defender: Floats
    attacker: Floats
    value: float
    """What her mix earns against the worst for her of his near-best replies."""


def best_mixes(game: Game, hers: Floats, his: Floats, tie: float, slack: float = 0.0) -> Mixes:
    """Rows are defenders and columns attackers. Replies within `tie` of his best count as tied.

    His mix is the one over those replies that holds every defender lowest. In a zero-sum table the two mixes
    are therefore an equilibrium. Of her mixes within `slack` of the best, she takes the one that does best
    against all his members alike, since it is the likeliest to hold against one whom she has not met.
    """
    spread = float(np.ptp(his)) or 1.0
    gains, margin = (his - his.min()) / spread, max(_LEAST_TIE, tie / spread)
    unit = float(np.ptp(hers)) or 1.0
    values = (hers - hers.min()) / unit

    def tied(mix: Floats) -> Bools:
        near: Bools = mix @ gains > (mix @ gains).max() - margin + _SPECK
        return near

    best, sturdy = _commit(game, values, gains, margin, slack / unit)
    attack = np.zeros(his.shape[1])
    attack[tied(best)] = _maximin(game, 1 - values[:, tied(best)].T)
    return Mixes(sturdy, attack, float((sturdy @ hers)[tied(sturdy)].min()))


def _commit(game: Game, hers: Floats, his: Floats, margin: float, slack: float) -> tuple[Floats, Floats]:
    """Payoffs run from 0 to 1. Each reply is either `margin` below one of his others, or bounds her value."""
    program, (rows, columns) = Program(**LEAN), hers.shape
    mix, value = program.add_variables(rows), program.add_variables(1, upper=1, objective=1)
    level = program.add_variables(1, upper=1)
    tempting, reaches = (program.add_variables(columns, upper=1, integer=True) for _ in range(2))
    program.add_row(mix, lower=1, upper=1)
    program.add_row(reaches, lower=1, upper=1)
    program.add_rows([(-his.T, mix), (1, level), (1, reaches)], upper=1)
    program.add_rows([(his.T, mix), (-1, level), (-1 - margin, tempting)], upper=-margin)
    program.add_rows([(-hers.T, mix), (1, value), (1, tempting)], upper=1)
    best = program.solve(Search(game, float))
    program.set_bounds(value, max(0.0, best.objective - slack - _SPECK**1.5), 1)
    program.set_objective(mix, hers.mean(axis=1))
    program.set_objective(value, 0)
    return _chances(best.values[mix]), _chances(program.solve(Search(game, float)).values[mix])


def _maximin(game: Game, payoffs: Floats) -> Floats:
    program = Program()
    mix, value = program.add_variables(len(payoffs)), program.add_variables(1, upper=1, objective=1)
    program.add_row(mix, lower=1, upper=1)
    program.add_rows([(-payoffs.T, mix), (1, value)], upper=0)
    return _chances(program.solve(Search(game, float)).values[mix])


def _chances(weights: Floats) -> Floats:
    kept = np.where(weights > _SPECK / 10, weights, 0)
    chances: Floats = kept / kept.sum()
    return chances
