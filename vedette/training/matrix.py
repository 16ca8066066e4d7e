"""The best mixes in a table of matches. She commits first, and he breaks near-ties against her."""

from typing import NamedTuple

import numpy as np

from vedette.arrays import Floats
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


def best_mixes(game: Game, hers: Floats, his: Floats, tie: float) -> Mixes:
    """Rows are defenders and columns attackers. Replies within `tie` of his best count as tied.

    His mix is the one over those replies that holds every defender lowest. In a zero-sum table the two mixes
    are therefore an equilibrium.
    """
    spread = float(np.ptp(his)) or 1.0
    gains, margin = (his - his.min()) / spread, max(_LEAST_TIE, tie / spread)
    values = (hers - hers.min()) / (np.ptp(hers) or 1.0)
    commitment = _commit(game, values, gains, margin)
    replies = commitment @ gains
    tied = replies > replies.max() - margin + _SPECK
    attack = np.zeros(len(tied))
    attack[tied] = _maximin(game, 1 - values[:, tied].T)
    return Mixes(commitment, attack, float((commitment @ hers)[tied].min()))


def _commit(game: Game, hers: Floats, his: Floats, margin: float) -> Floats:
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
    return _chances(program.solve(Search(game, float)).values[mix])


def _maximin(game: Game, payoffs: Floats) -> Floats:
    program = Program()
    mix, value = program.add_variables(len(payoffs)), program.add_variables(1, upper=1, objective=1)
    program.add_row(mix, lower=1, upper=1)
    program.add_rows([(-payoffs.T, mix), (1, value)], upper=0)
    return _chances(program.solve(Search(game, float)).values[mix])


def _chances(weights: Floats) -> Floats:
    kept = np.where(weights > _SPECK**1.5, weights, 0)
    chances: Floats = kept / kept.sum()
    return chances
