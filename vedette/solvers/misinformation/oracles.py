"""Double oracle, with swap search to find replies and branch and bound to prove them."""

from collections.abc import Sequence

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.misinformation import MisinformationGame, SwitchChances
from vedette.games.mixture import Mixture
from vedette.solvers.double_oracle import Replies, Restricted, double_oracle
from vedette.solvers.misinformation import response
from vedette.solvers.misinformation.cover import WorkCounter, count_sets
from vedette.solvers.misinformation.response import Attack, Reply, marked, members
from vedette.solvers.misinformation.strategy import MisinformationStrategy
from vedette.solvers.misinformation.table import Defence, PayoffTable, TableFullError
from vedette.solvers.search import Search

ENOUGH = ((1e-3, 5e8), (1e-2, 1e10))
"""The default method stops at one of these relative gaps, once it has spent the work beside it."""
SMALL = 1_000_000
"""With no more sets than this for either side, the default method runs to the end."""


class _GoodEnoughError(Exception):
    pass


def until_close(game: MisinformationGame, search: Search) -> None:
    small = max(count_sets(game.sway, game.attacks), count_sets(game.shield, game.resources)) <= SMALL
    _Oracles(game, search, () if small else ENOUGH).run()


def until_exact(game: MisinformationGame, search: Search) -> None:
    _Oracles(game, search, ()).run()


class _Oracles:
    def __init__(
        self, game: MisinformationGame, search: Search, enough: Sequence[tuple[float, float]]
    ) -> None:
        self.game, self.search, self.enough = game, search, enough
        self.work_counter, self.table = WorkCounter(search), PayoffTable(game)
        self.effort = 0.0
        self.reply: Reply | None = None

    def run(self) -> None:
        game, search = self.game, self.search
        count = len(game.profiles)
        restricted: Restricted[Defence, Attack] = Restricted(
            self.table.payoffs, game.payoff_range, np.full(count, 1 / count), lambda attack: attack.profile
        )
        support = game.profiles.mean(axis=0)
        stakes = game.stakes(support, game.sway.reached(np.ones(len(game.channels), bool)))
        first = response.defender_cover(game, stakes).first_guess()
        self.reply = response.best_attacks(game, game.shield.reached(first), self.work_counter, effort=0)
        self.offer([members(first)], np.ones(1), -self.reply.ceiling)
        search.tick()
        try:
            restricted.add_defences([members(first)])
            restricted.add_attacks(self.reply.attacks)
            while not search.closed:
                spent = self.work_counter.spent
                attackers = [self.swap_attacks, self.prove_attacks]
                defenders = [self.swap_defence, self.prove_defence]
                double_oracle(restricted, attackers, defenders, search, self.offer, prove_every=12)
                if self.work_counter.spent - spent < self.effort / len(game.profiles):
                    return  # No proof was cut short, so more effort would change nothing.
                self.effort = max(4 * self.effort, 3e7)
        except _GoodEnoughError:
            gap = (search.bound - search.value) / -search.value
            search.notes.append(
                f"Stopped at a proven gap of {gap:.2g} of the value. The method 'exact' goes on."
            )
        except TableFullError:
            search.notes.append("Stopped because the moves found so far fill the memory set aside for them.")

    def _check(self) -> None:
        search = self.search
        for gap, work in self.enough:
            if search.bound - search.value <= gap * -search.value and self.work_counter.spent > work:
                raise _GoodEnoughError

    def offer(self, defences: Sequence[Defence], probabilities: Floats, value: float) -> None:
        if value > self.search.value:
            days = [marked(defence, len(self.game.channels)) for defence in defences]
            self.search.offer(
                MisinformationStrategy(self.game, Mixture(days, probabilities), self.reply), value
            )

    def _attacker_view(
        self, defences: Sequence[Defence], probabilities: Floats
    ) -> tuple[Floats, list[Bools]]:
        self._check()
        self.work_counter.spent += 1e6 + len(defences) * len(self.game.voters)
        known = self.table.best_attacks(defences, probabilities)
        starts = [marked(attack.channels, len(self.game.channels)) for attack in known]
        return self.table.shielded(defences, probabilities), starts

    def _defender_view(self, attacks: Sequence[Attack], probabilities: Floats) -> tuple[SwitchChances, Bools]:
        self._check()
        self.work_counter.spent += 1e6 + len(attacks) * len(self.game.voters)
        # A bound needs a true mix for each profile, and the LP's duals sum rightly only to its tolerance.
        profiles = [attack.profile for attack in attacks]
        shares = probabilities / np.bincount(profiles, probabilities)[profiles] / len(self.game.profiles)
        start = marked(self.table.best_defence(attacks, shares), len(self.game.channels))
        return self.table.stakes(attacks, shares), start

    def swap_attacks(self, defences: Sequence[Defence], probabilities: Floats) -> Replies[Attack]:
        shielded, starts = self._attacker_view(defences, probabilities)
        attacks = []
        for profile, start in enumerate(starts):
            self.search.tick()
            cover = response.attacker_cover(self.game, shielded, profile)
            if cover.listable():
                return self.prove_attacks(defences, probabilities)
            attacks.append(response.attack_from(cover, profile, cover.improve(start, self.work_counter)))
        return Replies(attacks)

    def prove_attacks(self, defences: Sequence[Defence], probabilities: Floats) -> Replies[Attack]:
        shielded, starts = self._attacker_view(defences, probabilities)
        self.reply = response.best_attacks(self.game, shielded, self.work_counter, self.effort, starts)
        return Replies(self.reply.attacks, -self.reply.ceiling)

    def swap_defence(self, attacks: Sequence[Attack], probabilities: Floats) -> Replies[Defence]:
        stakes, start = self._defender_view(attacks, probabilities)
        cover = response.defender_cover(self.game, stakes)
        if cover.listable():
            return self.prove_defence(attacks, probabilities)
        return Replies([members(cover.improve(start, self.work_counter))])

    def prove_defence(self, attacks: Sequence[Attack], probabilities: Floats) -> Replies[Defence]:
        stakes, start = self._defender_view(attacks, probabilities)
        found = response.best_defence(self.game, stakes, self.work_counter, self.effort, start)
        return Replies([members(found.chosen)], found.ceiling)
