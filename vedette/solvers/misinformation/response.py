"""Both sides' best responses, and what they prove."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.misinformation import MisinformationGame, SwitchChances
from vedette.games.scale import TOLERANCE
from vedette.solvers.misinformation.branching import Found, best_set
from vedette.solvers.misinformation.cover import Cover, Flips, WorkCounter

EFFORT = 5e8
"""The work spent on branching for one answer, unless a method sets its own."""


class Attack(NamedTuple):
    profile: int
    channels: tuple[int, ...]
    voters: tuple[int, ...] = ()


class Reply(NamedTuple):
    attacks: list[Attack]
    """One for each profile."""
    switched: float
    """The expected number who switch under these attacks."""
    ceiling: float
    """No attacks switch more."""


def members(chosen: Bools) -> tuple[int, ...]:
    return tuple(np.flatnonzero(chosen).tolist())


def marked(indices: Sequence[int], count: int) -> Bools:
    chosen = np.zeros(count, bool)
    chosen[list(indices)] = True
    return chosen


def stakes_of(game: MisinformationGame, attack: Attack) -> SwitchChances:
    reached = game.sway.reached(marked(attack.channels, len(game.channels)))
    return game.stakes(game.profiles[attack.profile], reached, marked(attack.voters, len(game.voters)))


def flip_gains(game: MisinformationGame, support: Floats, shielded: Floats) -> Flips:
    """What flipping each voter adds, read off the rule."""

    def gain(reached: float) -> Floats:
        chances = np.full(len(game.voters), reached)
        with_flip, without = (game.stakes(support, chances, picked).chance(shielded) for picked in (1.0, 0.0))
        return with_flip - without

    base = gain(0.0)
    return Flips(game.flips, base, gain(1.0) - base)


def attacker_cover(game: MisinformationGame, shielded: Floats, profile: int) -> Cover:
    support = game.profiles[profile]
    flips = flip_gains(game, support, shielded) if game.flips else None
    return Cover(game.sway, game.attacks, support * (1 - shielded), flips=flips)


def defender_cover(game: MisinformationGame, stakes: SwitchChances) -> Cover:
    """Its worth is her utility."""
    return Cover(game.shield, game.resources, stakes.preventable, -float(stakes.chance(0.0).sum()))


def attack_from(cover: Cover, profile: int, chosen: Bools) -> Attack:
    voters = () if cover.flips is None else members(cover.flipped(cover.reach.reached(chosen)))
    return Attack(profile, members(chosen), voters)


def best_attacks(
    game: MisinformationGame,
    shielded: Floats,
    work_counter: WorkCounter | None = None,
    effort: float = EFFORT,
    starts: Sequence[Bools] = (),
) -> Reply:
    """His reply when each voter is shielded with these chances. It is exact unless `ceiling` is higher."""
    work_counter, count = work_counter or WorkCounter(), len(game.profiles)
    attacks: list[Attack] = []
    switched = ceiling = 0.0
    for profile in range(count):
        cover = attacker_cover(game, shielded, profile)
        if work_counter.out_of_time and attacks:
            # There may be thousands of profiles left, so each gets the quickest bound there is.
            chosen = cover.first_guess()
            worth = float(cover.worth(game.sway.reached(chosen)))
            found = Found(chosen, worth, float(game.sway.gains(cover.weights) @ chosen))
        else:
            found = best_set(
                cover, work_counter, effort / count, slack(game), starts[profile] if starts else None
            )
        attacks.append(attack_from(cover, profile, found.chosen))
        switched, ceiling = switched + found.worth / count, ceiling + found.ceiling / count
    return Reply(attacks, switched, ceiling)


def best_defence(
    game: MisinformationGame,
    stakes: SwitchChances,
    work_counter: WorkCounter,
    effort: float = EFFORT,
    start: Bools | None = None,
) -> Found:
    """Her reply to a mix of attacks with these mean stakes. Its ceiling bounds the value of the game."""
    return best_set(defender_cover(game, stakes), work_counter, effort, slack(game), start)


def slack(game: MisinformationGame) -> float:
    """Far inside the tolerance, and far above rounding."""
    return TOLERANCE / 100 * game.payoff_range
