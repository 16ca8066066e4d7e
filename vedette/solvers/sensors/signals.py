"""Signals that help the defender and leave the attacker's utility as it is without them."""

import numpy as np

from vedette.arrays import Floats
from vedette.games.sensors import BACKED, UNBACKED
from vedette.solvers.sensors.strategy import SensorsStrategy


def free_alerts(silent: SensorsStrategy) -> Floats:
    """Alerts for every target, which pay off against an attacker who strays from his best target.

    Backed and unbacked days can be pooled so that he is indifferent. If she loses by his attack on
    the pool, it gets the alert; if she gains, it gets the quiet signal and the rest get the alert.
    """
    gain, loss, penalty, reward = silent.game.payoffs.columns()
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
