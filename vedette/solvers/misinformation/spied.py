"""The attacker's best reply under leakage: what to watch, and which attack to make after each sight."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.leakage import Leakage, Look
from vedette.games.misinformation import MisinformationGame
from vedette.games.mixture import Mixture
from vedette.solvers.misinformation.branching import best_set
from vedette.solvers.misinformation.cover import WorkCounter
from vedette.solvers.misinformation.response import (
    EFFORT,
    Attack,
    Reply,
    attack_from,
    attacker_cover,
    best_attacks,
    marked,
    members,
    slack,
)
from vedette.solvers.misinformation.sights import sights, varying

MOST_WORK = 1e10
"""After this much work he weighs no more looks, and a coarser ceiling stands in for them."""


@dataclass(frozen=True)
class SpiedReply:
    choices: list[Look]
    """For each profile, the channels that he watches when the choice is his."""
    telling: Bools
    """The channels whose status he heeds."""
    attacks: dict[tuple[int, Look, Look], Attack]
    """By the profile, the telling channels that he watched, and those of them that he saw defended."""
    otherwise: list[Attack]
    """For each profile, his attack after any other sight."""
    switched: float
    """The expected number who switch under this reply."""
    ceiling: float
    """No reply switches more."""
    proven: bool
    """Whether the reply is proven to be the best, within the game's tolerance."""

    def attack(self, profile: int, watched: Bools, defended: Bools) -> Attack:
        situation = profile, members(watched & self.telling), members(defended & self.telling)
        return self.attacks.get(situation, self.otherwise[profile])


def spied_reply(
    game: MisinformationGame, support: Mixture | None, blind: Reply, work_counter: WorkCounter | None = None
) -> SpiedReply:
    """His reply to these days under the game's leakage. `blind` is his reply if nothing leaks."""
    assert game.leakage is not None
    return _Responder(game, game.leakage, support, blind, work_counter or WorkCounter()).reply()


class _Worth(NamedTuple):
    """What a look is worth to him in each profile."""

    switched: Floats
    ceiling: Floats


class _Responder:
    def __init__(
        self,
        game: MisinformationGame,
        leakage: Leakage,
        support: Mixture | None,
        blind: Reply,
        work_counter: WorkCounter,
    ) -> None:
        self._game, self._leakage, self._support, self._blind = game, leakage, support, blind
        self._work_counter, self._telling = work_counter, varying(game, support)
        self._attacks: dict[tuple[int, Look, Look], Attack] = {}
        options = leakage.watchable[self._telling[leakage.watchable]]
        coverage = 0.5 if support is None else support.mean()
        promise = game.shield.gains(game.profiles.mean(axis=0)) * coverage * (1 - coverage)
        self._options: list[int] = options[np.argsort(-promise[options], kind="stable")].tolist()
        """The telling channels that he may watch, with the likeliest to help him first."""
        self._picks = min(leakage.picks, len(options))
        looks = len(leakage.cases) * comb(len(options), self._picks)
        replies = min(10**9, looks * 2 ** min(leakage.widest, 30) * len(game.profiles))
        self._effort = min(EFFORT, MOST_WORK / 2 / replies)

    def reply(self) -> SpiedReply:
        game, blind = self._game, self._blind
        choices: list[Look] = [()] * len(game.profiles)
        switched = ceiling = 0.0
        for case in sorted(self._leakage.cases, key=lambda case: -case.chance):
            looks: Iterable[Look] = combinations(self._options, self._picks)
            if case.look is not None:
                looks = [tuple(channel for channel in case.look if self._telling[channel])]
            best, found, most = self._best_of(looks)
            if case.look is None:
                choices = best
            switched, ceiling = switched + case.chance * found, ceiling + case.chance * most
        filled = {look: self._filled(look) for look in set(choices)}
        proven = ceiling - switched <= game.scale.tolerance(-switched)
        return SpiedReply(
            [filled[look] for look in choices],
            self._telling,
            self._attacks,
            blind.attacks,
            switched,
            ceiling,
            proven,
        )

    def _filled(self, look: Look) -> Look:
        """He must use every pick. Spare ones go first to channels that tell him nothing."""
        watchable = self._leakage.watchable
        order = watchable[np.argsort(self._telling[watchable], kind="stable")].tolist()
        return (*look, *(channel for channel in order if channel not in look))[: self._leakage.picks]

    def _best_of(self, looks: Iterable[Look]) -> tuple[list[Look], float, float]:
        """The best of these looks for each profile, what they switch, and a ceiling on that."""
        blind, count = self._blind, len(self._game.profiles)
        best: list[Look] = [()] * count
        switched, ceiling, complete = np.full(count, -np.inf), np.zeros(count), True
        for unsorted in looks:
            if not (look := tuple(sorted(unsorted))):
                return best, blind.switched, blind.ceiling
            if (worth := self._after(look)) is None:
                complete = False
                break
            for profile in np.flatnonzero(worth.switched > switched).tolist():
                best[profile] = look
            switched, ceiling = np.maximum(switched, worth.switched), np.maximum(ceiling, worth.ceiling)
        found = float(switched.mean()) if best[0] else blind.switched
        return best, found, float(ceiling.mean()) if complete else self._exposure

    def _spent(self, most: float) -> bool:
        return self._work_counter.spent > most or self._work_counter.out_of_time

    def _after(self, look: Look) -> _Worth | None:
        """Work out his attack after each sight of this look. None if the work runs out first."""
        game, work_counter = self._game, self._work_counter
        if self._spent(MOST_WORK):
            return None
        attacks, worth = {}, _Worth(np.zeros(len(game.profiles)), np.zeros(len(game.profiles)))
        work_counter.spent += 10 * len(game.voters) * (1 if self._support is None else len(self._support))
        for sight in sights(game, self._support, look):
            for profile, usual in enumerate(self._blind.attacks):
                if self._spent(MOST_WORK):
                    return None
                work_counter.spent += 1e5 + 20 * game.sway.links
                cover = attacker_cover(game, sight.shielded, profile)
                start = marked(usual.channels, len(game.channels))
                found = best_set(cover, work_counter, self._effort, slack(game), start)
                attacks[profile, look, sight.defended] = attack_from(cover, profile, found.chosen)
                worth.switched[profile] += sight.chance * found.worth
                worth.ceiling[profile] += sight.chance * found.ceiling
        self._attacks |= attacks
        return worth

    @cached_property
    def _exposure(self) -> float:
        """A ceiling on what he switches even if he sees the whole day."""
        game, support, work_counter = self._game, self._support, self._work_counter

        def most(defended: Bools) -> float:
            work_counter.spent += (1e5 + 20 * game.sway.links) * len(game.profiles)
            return best_attacks(game, game.shield.reached(defended), work_counter, effort=0).ceiling

        if support is None:
            return most(np.zeros(len(game.channels), bool))
        # No day shields less than the channels that every day defends.
        ceilings = np.full(len(support), most(np.asarray(support.days.all(axis=0))))
        limit = work_counter.spent + MOST_WORK / 4
        for day in np.argsort(-support.probabilities, kind="stable").tolist():
            if self._spent(limit):
                break
            ceilings[day] = min(ceilings[day], most(support.days[day]))
        return float(support.probabilities @ ceilings)
