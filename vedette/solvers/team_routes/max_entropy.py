"""Varied days with the same coverage: the greatest entropy over a pool of recombined days."""

from collections.abc import Callable

import numpy as np

from vedette.arrays import Array, Bools, Floats, Rng
from vedette.games.mixture import Mixture
from vedette.games.team_routes import TeamRoutesGame
from vedette.solvers.team_routes.day_milp import groups
from vedette.solvers.team_routes.strategy import ListedRoutes

_POOL = 3_000
_ROUNDS = 12
_MOST_ENTRIES = 20_000_000
_MOST_WORK = 1e9
"""The most multiplications in a step of the fit. Sizes settle the effort, so no result depends on a clock."""
_STEPS = 80
_ERROR = 1e-11


def max_entropy(source: ListedRoutes, tick: Callable[[], None] = lambda: None) -> ListedRoutes:
    """Keeps the coverage of every target that can be attacked. If no fit does, the covered sets stay too."""
    game, rng, mixture = source.game, np.random.default_rng(0), source.support
    doubtful = game.attackable & (source.coverage > 0) & (source.coverage < 1 - 1e-13)
    entries = max(game.outside, game.patrols * game.steps)
    size = int(min(_POOL, _MOST_ENTRIES / entries, _MOST_WORK / max(1, doubtful.sum()) ** 2))
    if game.patrols > 1 and doubtful.any() and size > len(mixture):
        pool = _pool(source, doubtful, size, rng, tick)
        chances = _fit(game.covered(pool)[:, doubtful], source.coverage[doubtful], tick)
        if chances is not None:
            mixture = Mixture(pool, chances)
    copies = int(np.clip(min(_POOL, _MOST_ENTRIES // entries) // len(mixture), 1, 32))
    days = _rearranged(game, np.repeat(mixture.days, copies, axis=0), rng)
    return ListedRoutes(game, Mixture(days, np.repeat(mixture.probabilities, copies)), "max-entropy", source)


def _pool(source: ListedRoutes, doubtful: Bools, size: int, rng: Rng, tick: Callable[[], None]) -> Array:
    """Days that cover different sets: those of the source, and what comes of trading routes between them.

    A trade that leaves the pair's total cover as it was can always be mixed in, so those come first. Any
    room that is left goes to other trades, which may make up for one another.
    """
    game = source.game
    settled = game.attackable & ~doubtful
    found: dict[bytes, Array] = {}

    def keep(days: Array, covered: Bools) -> None:
        fitting = (covered[:, settled] == (source.coverage[settled] > 0)).all(axis=1)
        for day, key in zip(days[fitting], np.packbits(covered[fitting][:, doubtful], axis=1), strict=True):
            if len(found) < size:
                found.setdefault(key.tobytes(), day)

    keep(source.support.days, game.covered(source.support.days))
    for number in range(_ROUNDS + 1):
        tick()
        pool = np.array(list(found.values())) if number else source.support.days
        first = source.draw(size, rng) if number % 2 == 0 else pool[rng.integers(len(pool), size=size)]
        second = _shuffled(game, source.draw(size, rng), rng)
        traded = (rng.random((size, game.patrols)) < rng.random((size, 1)))[:, :, None]
        children = np.stack([np.where(traded, second, first), np.where(traded, first, second)], axis=1)
        covered = game.covered(children.reshape(-1, game.patrols, game.steps)).reshape(size, 2, -1)
        before = game.covered(first).astype(np.int8) + game.covered(second)
        even = (covered.sum(axis=1, dtype=np.int8) == before)[:, game.attackable].all(axis=1)
        chosen = even | (number == _ROUNDS)
        keep(
            children[chosen].reshape(-1, game.patrols, game.steps), covered[chosen].reshape(-1, game.outside)
        )
        if len(found) == size:
            break
    return np.array(list(found.values()))


def _fit(covered: Bools, wanted: Floats, tick: Callable[[], None]) -> Floats | None:
    """The chances of greatest entropy that give the coverage, by a damped Newton's method on the dual."""
    gaps, logs = covered - wanted, np.full(len(covered), -np.log(len(covered)))
    for _ in range(_STEPS):
        tick()
        chances: Floats = np.exp(logs)
        error = chances @ gaps
        if np.abs(error).max() <= _ERROR:
            return chances
        live = chances > 1e-18
        spread = (gaps[live] - error) * np.sqrt(chances[live, None])
        damping = (1e-3 * np.abs(error).max() + 1e-14) * np.eye(len(wanted))
        change = -gaps @ np.linalg.solve(spread.T @ spread + damping, error)
        for _ in range(40):
            top = (logs + change).max()
            total = top + np.log(np.exp(logs + change - top).sum())
            if total <= 1e-4 * (chances @ change) + 1e-14:
                break
            change /= 2
        logs += change - total
    return None


def _shuffled(game: TeamRoutesGame, days: Array, rng: Rng) -> Array:
    """Teams with the same posts take one another's routes."""
    order = np.tile(np.arange(game.patrols), (len(days), 1))
    for teams in groups(game).values():
        order[:, teams] = rng.permuted(order[:, teams], axis=1)
    return np.take_along_axis(days, order[:, :, None], axis=1)


def _rearranged(game: TeamRoutesGame, days: Array, rng: Rng) -> Array:
    """Other days that cover the same. With cover by the day, a route may be walked either way round."""
    backwards = (rng.random((len(days), game.patrols, 1)) < 0.5) & (game.covers == "day")
    return _shuffled(game, np.where(backwards, days[:, :, ::-1], days), rng)
