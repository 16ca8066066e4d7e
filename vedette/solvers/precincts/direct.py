"""The default method: prune, pool interchangeable precincts, and search both sides' replies directly.

Where even the classes are too many, it climbs a ladder of coarser games. Guarding bands of similar
precincts uniformly gives a strategy. Rounding each band's leads down to its least weakens the attacker
and makes the band a true class, so that game's value is a bound.
"""

from contextlib import suppress
from functools import partial

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.precincts import PrecinctsGame
from vedette.solvers.precincts.listed import Listed
from vedette.solvers.precincts.menu import Menu, TooManyAttacksError
from vedette.solvers.precincts.safety import greedy_guards, safe_set
from vedette.solvers.precincts.sets import Sets
from vedette.solvers.precincts.spied import against_spies
from vedette.solvers.precincts.strategy import PrecinctsStrategy
from vedette.solvers.precincts.threats import Threats, ranked, singles
from vedette.solvers.search import Search


def bands(threats: Threats, count: int, weights: Floats) -> Ints:
    """At most `count` bands that lose the least weighted lead when each is rounded down to its least."""
    members = np.flatnonzero(threats.classes >= 0)
    members = members[np.argsort(-threats.danger[members], kind="stable")]
    danger, weight = threats.danger[members].clip(max=1), weights[members]
    ends = np.append(np.flatnonzero(np.diff(danger) < 0) + 1, len(members))
    ends = np.append(0, ends[::-1][:: -(-len(ends) // 1000)][::-1])
    mass, moment = (np.append(0.0, np.cumsum(values))[ends] for values in (weight, weight * danger))
    loss = moment - moment[:, None] - (mass - mass[:, None]) * danger[ends - 1]
    loss[np.tril_indices(len(ends), -1)] = np.inf
    np.fill_diagonal(loss, 0)
    best, starts = loss[0], []
    for _ in range(count - 1):
        starts.append((best[:, None] + loss).argmin(axis=0))
        best = (best[:, None] + loss).min(axis=0)
    # Whatever lies past the last band is left out: rounded down to nothing.
    cuts = [int((best + moment[-1] - moment).argmin())]
    for start in reversed(starts):
        cuts.append(int(start[cuts[-1]]))
    labels = np.full(len(threats.danger), -1)
    inside = np.arange(ends[cuts[0]])
    labels[members[inside]] = np.sort(ends[cuts]).searchsorted(inside, "right")
    return ranked(labels, threats.danger)


def rounded_down(threats: Threats, labels: Ints) -> Threats:
    leads = threats.game.leads.clip(max=0)
    for band in range(labels.max() + 1):
        leads[:, labels == band] = threats.game.leads[:, labels == band].min(axis=1, keepdims=True)
    return Threats(threats.game, leads)


def direct(game, search):
    threats = Threats(game)
    Listed(Menu(threats, threats.classes), search).run()
