"""An election day as the state of one episode: the guards, then his choices, then the crews."""

from collections.abc import Mapping, Sequence
from math import inf

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng
from vedette.games.base import AttackerTurn, Scene, State, Step, Terms
from vedette.games.picking import Picking
from vedette.games.polling.count import Count
from vedette.games.polling.outages import Event, Outages
from vedette.games.polling.rules import HOUR, PollingRules

_MARKS = ("guard", "repaired", "crew sent", "outage")


class PollingState(State):
    """Nobody sees the queues during the day, so they are played at closing, when the outages are known.

    A defender who follows a plan is never asked: her guards are drawn, and her crews follow the default rule.
    """

    size = 1

    def __init__(self, game: PollingRules, rng: Rng, terms: Terms) -> None:
        self.game = game
        # Each day takes as much from `rng` whatever is played, so that all defenders meet the same voters.
        self._rng = np.random.default_rng(rng.integers(2**63))
        self.log: list[Event] | None = [] if terms.log else None
        self.outcome = 0
        self.targets: list[int] = []
        self.hours: list[int] = []
        """For as many of the `targets` as have one yet."""
        self.outages: Outages | None = None
        self.count: Count | None = None
        self._guarding = Picking(1, len(game.names), game.theory.resources)
        self._attacking: AttackerTurn | None = None
        self._guard_steps = game.theory.shape("defender").steps
        self._theory_shape = game.theory.shape("attacker")
        self._made = {"defender": 0, "attacker": 0}
        self._planned = bool(terms.deals)
        self.guarded: Bools = np.zeros(len(game.names), bool)
        if terms.deals:
            self.guarded = np.asarray(terms.deals[0].strategy.draw(1, terms.deals[0].rng)[0], bool)
            self._post_guards()

    def movers(self) -> Sequence[str]:
        if self.count is not None:
            return ()
        return ("defender",) if self._attacking is None or self.outages is not None else ("attacker",)

    def decisions(self, seat: str) -> int:
        return self._made[seat]

    @property
    def _timing(self) -> bool:
        """Whether he has chosen his precincts, and owes an hour for one."""
        return self._made["attacker"] >= self._theory_shape.steps and len(self.hours) < len(self.targets)

    def observe(self, seat: str) -> Observations:
        return (self._defender_sees() if seat == "defender" else self._attacker_sees())[None]

    def _attacker_sees(self) -> Observations:
        game, start = self.game, self._theory_shape.features
        seen = np.zeros(start + 2 * len(game.names), np.float32)
        asked, timed = seen[start:].reshape(2, -1)
        if self._attacking is not None:
            seen[:start] = self._attacking.observe()[0]
        if self._timing:
            asked[self.targets[len(self.hours)]] = 1
        for precinct, hour in zip(self.targets, self.hours, strict=False):
            timed[precinct] = (hour + 1) / game.hours
        return seen

    def _defender_sees(self) -> Observations:
        """It reads nothing of an outage that is not yet known, nor of a foiled attack."""
        game, outages, count = self.game, self.outages, len(self.game.names)
        seen = np.zeros(4 * count + 4, np.float32)
        seen[: count + 1] = self._guarding.observe()[0]
        if outages is not None:
            waiting, to_come, attended = seen[count + 1 : -3].reshape(3, -1)
            waiting[outages.waiting] = 1
            to_come[:] = waiting * game.still_to_come(self.minute) / max(1, game.expected_ballots.max())
            attended[[at for at, each in outages.begun.items() if each.crew and each.end == inf]] = 1
            seen[-3:] = 1, self.minute / game.closing, len(outages.free) / max(1, game.crews)
        return seen

    @property
    def minute(self) -> float:
        if self.count is not None:
            return self.game.closing
        return 0.0 if self.outages is None else float(self.outages.clock.now)

    def legal(self, seat: str) -> Bools:
        count = len(self.game.names)
        legal = np.zeros((1, count + 1 + self.game.hours * (seat == "attacker")), bool)
        if seat not in self.movers():
            legal[0, count] = True
        elif self._attacking is None:
            return self._guarding.legal()
        elif self.outages is not None:
            legal[0, [*self.outages.waiting, count]] = True
        elif self._timing:
            legal[0, count + 1 :] = True
        else:
            legal[:, : count + 1] = self._attacking.legal()
        return legal

    def step(self, actions: Mapping[str, Ints]) -> Step:
        if self.count is not None:
            return Step({}, True)
        (seat,) = self.movers()
        if self._attacking is None:
            self._guard(actions[seat])
        elif self.outages is None:
            self._aim(self._attacking, actions[seat])
        elif (precinct := actions[seat].item()) < len(self.game.names):
            self.outages.send(precinct)
        else:
            self.outages.hold()
        self._made[seat] += 1
        if self.outages is None and self._made["attacker"] >= self._theory_shape.steps and not self._timing:
            self._open()
        if self.outages is None:
            return Step({}, False)
        if self._planned:
            self.outages.run_by_default()
        elif self.outages.run():
            return Step({}, False)
        won = float(self._close(self.outages).overturned)
        return Step({"defender": np.array([0.0 - won]), "attacker": np.array([won])}, True)

    def _guard(self, action: Ints) -> None:
        self._guarding.play(action)
        self.guarded = self._guarding.picked[0].copy()
        if self._made["defender"] + 1 == self._guard_steps:
            self._post_guards()

    def _post_guards(self) -> None:
        theory = self.game.theory
        self._attacking = theory.attack(self.guarded[None], self._rng)
        self.outcome = int(theory.knowledge(self._attacking.observe())[0][0])

    def _aim(self, turn: AttackerTurn, action: Ints) -> None:
        count, leakage = len(self.game.names), self.game.theory.leakage
        if self._timing:
            self.hours.append(action.item() - count - 1)
            return
        if action.item() < count and self._made["attacker"] >= (0 if leakage is None else leakage.picks):
            self.targets.append(action.item())
        turn.play(action)

    def _open(self) -> None:
        strikes = [
            (at, hour) for at, hour in zip(self.targets, self.hours, strict=True) if not self.guarded[at]
        ]
        self.outages = Outages(self.game, self.outcome, strikes, self.log)
        if self.log is not None:
            guarded = self.game.names.where(self.guarded)
            self.log += [Event(0.0, f"guard {at}", "is posted", name) for at, name in enumerate(guarded, 1)]

    def _close(self, outages: Outages) -> Count:
        game = self.game
        self.count = count = Count(game, self.outcome, outages.begun, self._rng)
        if self.log is not None:
            for at, hour in zip(self.targets, self.hours, strict=True):
                if self.guarded[at]:
                    self.log.append(Event(HOUR * hour, "attacker", "is foiled by a guard", game.names[at]))
            for at in np.flatnonzero(count.lost).tolist():
                what = f"{count.lost[at]} of {game.ballots[self.outcome, at]} never voted"
                self.log.append(Event(game.closing, "voters", what, game.names[at]))
            self.log.append(Event(game.closing, "the count", self.verdict(), ""))
            self.log.sort(key=lambda event: event.minute)
        return count

    def verdict(self) -> str:
        """The result of a finished day, in words."""
        assert self.count is not None
        theory, totals = self.game.theory, self.count.totals
        winner = int(theory.winners[self.outcome])
        name, lead = theory.candidates[winner], totals[winner] - np.delete(totals, winner).max(initial=0)
        if not self.count.overturned:
            return f"{name} still wins, by {lead:,}"
        return f"the result is overturned: {name} " + (f"loses by {-lead:,}" if lead else "only ties")

    @property
    def watched(self) -> Bools:
        """The precincts where he saw whether there is a guard."""
        if self._attacking is None or self.game.theory.leakage is None:
            return np.zeros(len(self.game.names), bool)
        watched: Bools = self.game.theory.knowledge(self._attacking.observe())[1][0]
        return watched

    def days(self, seat: str) -> Array:
        return self.guarded[None].copy()

    def counts(self) -> Mapping[str, float]:
        if self.count is None:
            return {}
        targets = np.array(self.targets, np.int64)
        in_theory = self.game.theory.overturned(np.array(self.outcome), targets, self.guarded[targets])
        return {"days": 1, "overturned_in_theory": int(in_theory), **self.count.sums()}

    def scene(self, row: int) -> Scene:
        marks = ["guard" if guarded else "" for guarded in self.guarded]
        for at, outage in () if self.outages is None else self.outages.begun.items():
            marks[at] = "repaired" if outage.end < inf else "crew sent" if outage.crew else "outage"
        caption = "Before opening" if self.outages is None else f"{elapsed(self.minute)} after opening"
        if self.count is not None:
            caption = f"After closing, {self.verdict()}"
        return Scene(self.game.names, marks, list(self.targets), legend=_MARKS, caption=caption)


def elapsed(minute: float) -> str:
    """Hours and minutes from opening."""
    return "{}:{:02}".format(*divmod(int(minute + 1e-6), int(HOUR)))
