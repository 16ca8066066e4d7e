"""Confidence bounds on the worth of replies, by simulation, for games in which no value is exact."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtri

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.games.campaign import CampaignRules
from vedette.solvers.campaign.model import model_of
from vedette.solvers.campaign.replies import Facing

CONFIDENCE = 0.999
_Z = float(ndtri(CONFIDENCE))
_PRECISION = 0.004
"""The width of a bound that is aimed at, as a share of the loss."""
_LEAST_RUNS, _PILOT_RUNS, _MOST_RUNS = 16, 400, 200_000
_BLOCK = 2**22


def weeks_of(game: CampaignRules, defences: Ints, attacks: Ints, rng: Rng) -> Iterator[Array]:
    """Play each pair of schedules once, and yield the voters' minds after each week."""
    from vedette.games.campaign.kernels import play_week

    rows, minds = np.arange(len(defences)), np.zeros((len(defences), len(game.voters)), np.int8)
    for week in range(game.weeks):
        hers, his = (np.array(side[:, week]) for side in (defences, attacks))
        play_week(game.dynamics, minds, rows, hers, his, rng.integers(2**63, size=len(rows)))
        yield minds


def _worths(
    game: CampaignRules, facing: Facing, schedule: Ints, runs: int, seed: int, hurried: Callable[[], bool]
) -> Floats:
    """A reply's worth in independent campaigns. With the same seed, replies meet the same luck."""
    from vedette.games.campaign.kernels import losses

    rng, found = np.random.default_rng(seed), list[Floats]()
    block = int(np.clip(_BLOCK // (game.weeks * len(game.voters)), _LEAST_RUNS, 2000))
    for first in range(0, runs, block):
        others = facing.others[rng.choice(len(facing.others), min(block, runs - first), p=facing.chances)]
        own = np.repeat(schedule[None], len(others), axis=0)
        *_, minds = weeks_of(game, *((others, own) if facing.attacking else (own, others)), rng)
        found.append(facing.sign * losses(minds, game.support))
        if hurried():
            break
    return np.concatenate(found)


def simulated_losses(game: CampaignRules, defences: Ints, attacks: Ints, most_work: float) -> Floats | None:
    """The mean loss of each pair of schedules under the same luck. None if too few runs can be afforded."""
    runs = min(int(most_work / _cost(game) / len(defences) / len(attacks)), _MOST_RUNS // 10)
    if runs < _PILOT_RUNS:
        return None
    sides = (Facing(model_of(game), "attacker", defence[None], np.ones(1)) for defence in defences)
    return np.array(
        [[_worths(game, side, attack, runs, 2, lambda: False).mean() for attack in attacks] for side in sides]
    )


def _cost(game: CampaignRules) -> float:
    """Roughly, the arithmetic in one simulated campaign."""
    return float(game.weeks * (len(game.voters) + game.contacts.nnz / 10 + 50))


def _ceiling(game: CampaignRules, worths: Floats) -> float:
    """The normal bound, widened by a term that covers outcomes too rare to have been seen often."""
    mean, runs = float(worths.mean()), len(worths)
    reach = max(float(worths.max()) - mean, float(game.support.max()))
    return float(mean + _Z * worths.std(ddof=1) / runs**0.5 + _Z**2 * reach / runs)


def simulated_best(
    game: CampaignRules,
    facing: Facing,
    schedules: Ints,
    most_work: float,
    hurried: Callable[[], bool] = lambda: False,
) -> tuple[Ints, float]:
    """The reply that does best in simulation, and a confidence bound on the worth of the best of them.

    A pilot decides how many campaigns each reply needs, and the bounds come from fresh ones. The greatest
    bound fails only if the truly best reply's own does, so several replies need no correction.
    """
    affordable = most_work / _cost(game) / len(schedules)
    runs = int(np.clip(affordable / 10, _LEAST_RUNS, _PILOT_RUNS))
    pilots = np.array([_worths(game, facing, each, runs, 0, lambda: False) for each in schedules])
    means = pilots.mean(axis=1)
    behind = pilots[means.argmax()] - pilots
    surely_behind = behind.mean(axis=1) - _Z * behind.std(axis=1) / runs**0.5
    room = np.maximum(_PRECISION * abs(means.max()), surely_behind / 2) + 1e-12
    wanted = np.clip((_Z * pilots.std(axis=1) / room) ** 2, 5 * runs, _MOST_RUNS)
    counts = np.maximum(runs, wanted * min(1, affordable / wanted.mean())).astype(int).tolist()
    worths = [_worths(game, facing, *pair, 1, hurried) for pair in zip(schedules, counts, strict=True)]
    shared = min(map(len, worths))
    best = int(np.argmax([each[:shared].mean() for each in worths]))
    most = -game.extent[0] if facing.attacking else 0.0
    return schedules[best], min(most, max(_ceiling(game, each) for each in worths))
