"""Agents for `misinformation`."""

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, draw_rows
from vedette.errors import InputError
from vedette.games.base import Utilities
from vedette.games.misinformation import Knowledge, MisinformationGame
from vedette.policies.attacker import Attacker, logit
from vedette.policies.catalogue import Lineup, Policies, Rationality
from vedette.policies.learners.frequencies import Watcher
from vedette.policies.learners.tabular import greatest
from vedette.schema import Probability
from vedette.solvers.leakage.joint import group
from vedette.solvers.misinformation.cover import greedy
from vedette.solvers.misinformation.response import Attack, attacker_cover, flip_gains
from vedette.solvers.misinformation.simplex import largest, random_sets
from vedette.solvers.misinformation.strategy import MisinformationStrategy, most_valuable, uniform, widest

MOST_QUANTAL = 20_000_000
"""The most profiles times sets times voters that a quantal attacker weighs."""
_LEAST_OPEN = 1e-6
"""`frequencies` takes no shield for certain, so that a sight can overturn his record."""


def _expected(game: MisinformationGame, switched: float) -> Utilities | None:
    """With `carry_over` the rounds differ, so no one figure is exact for all of them."""
    return None if game.carry_over else Utilities(0 - switched, switched)


def _any_look(mask: Bools) -> Ints:
    """What an attacker who does not use a leak watches."""
    first: Ints = mask.argmax(axis=1)
    return first


def _attack_steps(game: MisinformationGame, attack: Attack) -> list[int]:
    passing = len(game.channels)
    return [*attack.channels, *(passing + 1 + voter for voter in attack.voters), passing]


def _steps(game: MisinformationGame, channels: Bools, voters: Bools) -> Ints:
    """The actions that pick each row's full sets, then a pass for a round in which he has no budget."""
    passing = len(game.channels)
    picks = np.flatnonzero(channels) % passing, np.flatnonzero(voters) % len(game.voters) + passing + 1
    return np.hstack(
        [*(part.reshape(len(channels), -1) for part in picks), np.full((len(channels), 1), passing)]
    )


class Planner(Attacker):
    """Draws one of some listed attacks. `plans` holds their steps, by profile and then by attack."""

    def __init__(self, game: MisinformationGame, plans: Ints, probabilities: Floats, switched: float) -> None:
        self._game, self._plans, self._probabilities = game, plans, probabilities
        self.exact = _expected(game, switched)

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        if (step := step - self._game.looks) < 0:
            return _any_look(mask)
        if step == 0:
            profiles = self._game.knowledge(observation).profile
            self._today = self._plans[profiles, draw_rows(self._probabilities[profiles], self.rng)]
        return self._today[:, step]


class Spy(Attacker):
    """Watches the channels that tell him most, and makes the best attack for what he sees."""

    def __init__(self, strategy: MisinformationStrategy) -> None:
        self._game, self._reply = strategy.game, strategy.spied()
        self._choices = np.array(self._reply.choices, np.int64)
        self.exact = _expected(self._game, self._reply.switched) if self._reply.proven else None

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game = self._game
        if step < game.looks:
            return self._choices[:, step][game.knowledge(observation).profile]
        if step == game.looks:
            profiles, _, watched, defended = game.knowledge(observation)
            situations = group(np.hstack([watched, defended]))[1] * len(game.profiles) + profiles
            _, rows, which = np.unique(situations, return_index=True, return_inverse=True)
            attacks = (self._reply.attack(int(profiles[row]), watched[row], defended[row]) for row in rows)
            self._today: Ints = np.array([_attack_steps(game, attack) for attack in attacks])[which]
        return self._today[:, step - game.looks]


def rational(strategy: MisinformationStrategy) -> Attacker:
    """The game is zero-sum, so how he breaks ties changes nothing."""
    if strategy.game.leakage is not None:
        return Spy(strategy)
    game, reply = strategy.game, strategy.reply
    plans = [[_attack_steps(game, attack)] for attack in reply.attacks]
    return Planner(game, np.array(plans), np.ones((len(plans), 1)), reply.switched)


def quantal(strategy: MisinformationStrategy, *, rationality: Rationality) -> Attacker:
    """Quantal response over the full sets of channels, each with its best flips. He does not use a leak."""
    game = strategy.game
    covers = [attacker_cover(game, strategy.shielded, profile) for profile in range(len(game.profiles))]
    if not covers[0].listable(MOST_QUANTAL // len(covers)):
        raise InputError(
            "a quantal attacker weighs every set of channels, and this game has too many", "kind"
        )
    sets, reached = covers[0].listing()
    worths = np.array([cover.worth(reached) for cover in covers])
    plans = np.array([_steps(game, sets, cover.flipped(reached)) for cover in covers])
    probabilities = logit(rationality * worths)
    return Planner(game, plans, probabilities, float((probabilities * worths).sum(axis=1).mean()))


class Scattershot(Attacker):
    """Every full set of channels, and of voters to flip, equally often."""

    def __init__(self, strategy: MisinformationStrategy) -> None:
        game = self._game = strategy.game
        reached = game.sway.reached_at_random(game.attacks)
        stakes = game.stakes(game.profiles.mean(axis=0), reached, game.flips / len(game.voters))
        self.exact = _expected(game, float(stakes.chance(strategy.shielded).sum()))

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        game, size = self._game, len(mask)
        if (step := step - game.looks) < 0:
            return _any_look(mask)
        if step == 0:
            channels = random_sets(size, len(game.channels), game.attacks, self.rng)
            voters = random_sets(size, len(game.voters) * bool(game.flips), game.flips, self.rng)
            self._today = _steps(game, channels, voters)
        return self._today[:, step]


class Frequencies(Watcher):
    """Answers, greedily, how often each voter was shielded on the days that he saw.

    In a large game he thinks again only every few rounds, and after rounds 1, 2, 4, 8 and so on.
    With leakage he thinks every round. He watches the channels whose defence is least predictable, and
    corrects each voter's record for what he sees as if channels were defended independently.
    """

    def __init__(
        self, game: MisinformationGame, *, surveillance: Probability = 1.0, forgetting: Probability = 0.0
    ) -> None:
        super().__init__(game, surveillance=surveillance, forgetting=forgetting)
        self._game = game
        changing = len(game.profiles) > 1 or game.carry_over or game.leakage is not None
        self._pause = 1 if changing else 1 + game.sway.links * game.attacks // 20_000

    def prior(self) -> Floats:
        """A share of days for each voter, and with leakage, one for each channel after them."""
        game = self._game
        return np.zeros(len(game.voters) + len(game.channels) * (game.leakage is not None))

    def count(self, days: Array) -> Array:
        shielded = self._game.shield.reached(days)
        return shielded if self._game.leakage is None else np.hstack([shielded, days])

    def reset(self, size: int, rng: Rng) -> None:
        super().reset(size, rng)
        self._round = 0

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        if (step := step - self._game.looks) < 0:
            return self._look(mask)
        if step == 0:
            if self._round % self._pause == 0 or self._round.bit_count() == 1:
                self._today = self._plan(observation)
            self._round += 1
        return self._today[:, step]

    def _look(self, mask: Bools) -> Ints:
        game = self._game
        coverage = self.frequencies[:, len(game.voters) :]
        promise = coverage * (1 - coverage) * game.shield.gains(game.profiles.mean(axis=0))
        return greatest(promise, mask[:, : len(game.channels)], self.rng)

    def _shielded(self, known: Knowledge) -> Floats:
        """What he believes of each voter today."""
        game = self._game
        if game.leakage is None:
            return self.frequencies
        usual, coverage = np.hsplit(self.frequencies, [len(game.voters)])
        rows, channels = np.nonzero(known.watched)
        links = game.shield.chances[channels].tocoo()
        rows, channels = rows[links.row], channels[links.row]
        # Each watched link's usual chance to leave her open gives way to today's.
        before = np.maximum(1 - links.data * coverage[rows, channels], _LEAST_OPEN)
        unshielded = np.maximum(1 - usual, _LEAST_OPEN)
        np.multiply.at(
            unshielded, (rows, links.col), (1 - links.data * known.defended[rows, channels]) / before
        )
        shielded: Floats = 1 - unshielded.clip(0, 1)
        return shielded

    def _plan(self, observation: Observations) -> Ints:
        game = self._game
        known = game.knowledge(observation)
        support, shielded = game.profiles[known.profile], self._shielded(known)
        unswitched = 1.0 if known.switched is None else 1 - known.switched
        channels = greedy(game.sway, support * unswitched * (1 - shielded), game.attacks)
        voters = np.zeros((len(channels), 0), bool)
        if game.flips:
            _, base, slope = flip_gains(game, support, shielded)
            voters = largest((base + slope * game.sway.reached(channels)) * unswitched, game.flips)
        return _steps(game, channels, voters)


POLICIES = Policies(
    defenders={"uniform": uniform, "most-valuable": most_valuable, "greedy": widest},
    attackers={"best-response": rational, "worst-ties": rational, "random": Scattershot, "quantal": quantal},
    learners={"frequencies": Frequencies},
    lineup=lambda game: Lineup(
        defenders=[{"kind": "equilibrium"}, {"kind": "uniform"}, {"kind": "most-valuable"}],
        attackers=[{"kind": "best-response"}, {"kind": "random"}, {"kind": "frequencies"}],
    ),
)
