"""What leaks from strategies for `sensors` that are not a list of placements with separate signals."""

from functools import partial
from itertools import product

import numpy as np
from scipy.special import poch

from vedette.arrays import Array, Bools, Floats, Rng
from vedette.games.leakage import Look
from vedette.games.mixture import Mixture
from vedette.games.sensors import BACKED, EMPTY, PATROLLER, UNBACKED, SensorsGame
from vedette.games.visit import Leaked, Leaks
from vedette.solvers.leakage.sightings import distinct, listed_leaks
from vedette.solvers.sensors import strategy
from vedette.solvers.sensors.strategy import SensorsStrategy

_MOST_CELLS = 4_000_000


class _WholeDays(SensorsStrategy):
    """Listed days, whose signals may go together with placements elsewhere. A leak can give that away."""

    def __init__(self, separate: SensorsStrategy, days: Mixture) -> None:
        super().__init__(separate.game, separate.support, separate.alerts, separate.unprompted)
        self._days = days

    def leaks(self) -> Leaks:
        return listed_leaks(self.game, self._days)

    def draw(self, size: int, rng: Rng) -> Array:
        return self._days.draw(size, rng)


def from_days(game: SensorsGame, days: Mixture) -> SensorsStrategy:
    """The strategy that plays these days. Under leakage it keeps each day's signals as they are."""
    separate = strategy.from_days(game, days)
    return separate if game.leakage is None else _WholeDays(separate, days)


def uniform_leaks(game: SensorsGame) -> Leaks | None:
    """The leaks of the `uniform` defender, in closed form. None where he sees too much to list."""
    leakage = game.leakage
    if leakage is None or 3**leakage.widest * len(game.names) * leakage.choices > _MOST_CELLS:
        return None
    return partial(_uniform, game)


def _uniform(game: SensorsGame, look: Look) -> Leaked:
    count, at = len(game.names), list(look)
    # The axes are what stands at the look's targets, and one more target. Any sensor is written as backed.
    held = np.array(list(product((EMPTY, PATROLLER, BACKED), repeat=len(at))), np.int64)
    outside = ~np.isin(np.arange(count), at)
    seen, cameras = len(at) + outside, game.cameras
    near = game.reach[:, at].toarray().T
    far_unseen = count - np.diff(game.reach.indptr) - (~near).sum(axis=0)
    joint = np.zeros((len(held), count, len(game.states)))
    for own in (EMPTY, PATROLLER, BACKED):

        def number(state: int, among: Bools, own: int = own) -> Array:
            counted: Array = ((held == state) & among[at]).sum(axis=1)[:, None]
            return counted + (outside & among & (own == state))

        patrollers = number(PATROLLER, np.ones(count, bool))
        chance = _drawn(count, game.patrollers, patrollers, seen - patrollers)
        # With cameras, sensors are drawn apart from the patrollers, and give way to them.
        room = int((~cameras).sum()) if cameras.any() else count - game.patrollers
        chance *= _drawn(room, min(game.sensors, room), number(BACKED, ~cameras), number(EMPTY, ~cameras))
        chance *= number(EMPTY, cameras) == 0
        chance[:, at] *= held == own
        if own == BACKED:
            alone = _drawn(count - seen, far_unseen, (game.patrollers - patrollers).clip(0), 0)
            alone *= ~((held == PATROLLER) @ near)
            joint[:, :, BACKED], joint[:, :, UNBACKED] = chance * (1 - alone), chance * alone
        else:
            joint[:, :, own] = chance
    shown, which = distinct(game.status(held))
    merged = np.zeros((len(shown), *joint.shape[1:]))
    np.add.at(merged, which, joint)
    return Leaked(shown, merged)


def _drawn(total: Array | int, marked: Array | int, hits: Array, misses: Array | int) -> Floats:
    """The chance that draws without replacement give `hits` marked things, then `misses` unmarked ones."""
    possible = (hits <= marked) & (misses <= total - marked)
    hits, misses = hits * possible, misses * possible
    chance = np.ones(possible.shape)
    for done in range(int(hits.max(initial=0))):
        chance *= np.where(done < hits, (marked - done) / np.maximum(total - done, 1), 1)
    left = total - hits
    chance *= poch(total - marked - misses + 1, misses) / poch(left - misses + 1, misses)
    return np.where(possible, chance, 0.0)
