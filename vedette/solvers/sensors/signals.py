"""Finishing a plan's signals: adding those that cost nothing, and dropping those that say nothing."""

import numpy as np

from vedette.arrays import Floats
from vedette.games.sensors import ALERTED, BACKED, QUIET, UNBACKED
from vedette.solvers.sensors.strategy import SensorsStrategy


def free_alerts(silent: SensorsStrategy) -> Floats:
    """Alerts for every target, which pay off against an attacker who strays from his best target.

    Backed and unbacked days can be pooled so that he is indifferent. If she loses by his attack on
    the pool, it gets the alert; if she gains, it gets the quiet signal and the rest get the alert.
    That takes full control of what he perceives, so imperfect sensors get none.
    """
    game = silent.game
    if game.covert or game.miss_chance or game.misread_chance or not game.may_flee.any():
        return np.zeros_like(silent.alerts)
    gain, loss, penalty, reward = game.payoffs.columns()
    backed, unbacked = silent.joint[:, BACKED], silent.joint[:, UNBACKED]
    deterrence, temptation = -penalty * backed, reward * unbacked
    determinant = gain * reward - loss * penalty
    mixed = (deterrence > 0) & (temptation > 0) & (np.abs(determinant) > 1e-12 * np.abs(gain * reward))
    warn, lure = (
        mixed & (determinant < 0) & (deterrence < temptation),
        mixed & (determinant > 0) & (deterrence > temptation),
    )
    alerts = np.zeros((len(backed), 2))
    alerts[warn, 0], alerts[warn, 1] = 1, deterrence[warn] / temptation[warn]
    alerts[lure, 0] = 1 - temptation[lure] / deterrence[lure]
    return alerts


def without_idle_alerts(strategy: SensorsStrategy) -> SensorsStrategy:
    """The same plan, but silent wherever its alerts tell him nothing.

    A visible sensor's alert tells him nothing if a capture is as likely after it as after a quiet signal.
    A covert sensor's alert at least shows the sensor and lets him flee, unless he never perceives it.
    """
    game = strategy.game
    noise = 0.0 if game.badly_scaled else 1e-10
    quiet, alert = (strategy.joint @ game.outcomes[:, sight] for sight in (QUIET, ALERTED))
    if game.covert:
        idle = alert.sum(axis=1) <= noise
    else:
        one, other = quiet[:, 0] * alert[:, 1], quiet[:, 1] * alert[:, 0]
        idle = np.abs(one - other) <= noise * (quiet + alert).sum(axis=1) + 1e-14 * (one + other)
    if not (strategy.alerts[idle].any() or strategy.unprompted[idle].any()):
        return strategy
    return SensorsStrategy(
        game, strategy.support, strategy.alerts * ~idle[:, None], strategy.unprompted * ~idle
    )
