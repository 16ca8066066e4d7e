"""The attacker's replies that the defender needs to try: a target, and a rule for staying or fleeing."""

from typing import NamedTuple, TypeAlias

import numpy as np

from vedette.arrays import Floats
from vedette.games.sensors import ALERTED, QUIET, SensorsGame

Rule: TypeAlias = tuple[bool, bool, bool]
"""Whether he stays on perceiving nothing, a quiet sensor, and an alert."""

STAY: Rule = (True, True, True)
FLEE: Rule = (True, False, False)
OBEY: Rule = (True, True, False)
DEFY: Rule = (True, False, True)


class Reply(NamedTuple):
    target: int
    stays: Rule

    @property
    def heeds_signals(self) -> bool:
        """If not, silence serves her as well as any signals."""
        return self.stays[QUIET] != self.stays[ALERTED]


def attacks(game: SensorsGame, rule: Rule) -> Floats:
    """For each state, the chance that this rule ends in a success, and in a capture."""
    chances: Floats = game.outcomes[:, np.array(rule)].sum(axis=1)
    return chances


def rules_under_silence(game: SensorsGame) -> list[Rule]:
    """One of these is his best rule where no sensor alerts, since what he misreads then tells him nothing."""
    return [FLEE, STAY] if game.may_flee.any() and not game.covert else [STAY]


def rules(game: SensorsGame) -> list[Rule]:
    """The rules that she may want him to follow, less those whose every outcome another can give her."""
    if not game.sensors and not game.cameras.any():
        return [OBEY]
    if not game.signaling or not game.may_flee.any():
        return rules_under_silence(game)[::-1]
    if game.covert:
        return [OBEY]
    # If she sets the signal after a miss too, she can swap the two signals, and so `DEFY` for `OBEY`.
    heeding = [OBEY, DEFY] if game.miss_chance and not game.unprompted_alerts else [OBEY]
    # If he never misreads, she can have him always stay or always flee by showing only one signal.
    return [*heeding, STAY, FLEE] if game.misread_chance else heeding


def replies(game: SensorsGame) -> list[Reply]:
    choices = rules(game)
    return [Reply(target, rule) for target in range(len(game.names)) for rule in choices]
