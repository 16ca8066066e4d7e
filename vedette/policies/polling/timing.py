"""A local search for the precincts and hours that are most likely to overturn the result."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import TypeAlias

import numpy as np

from vedette.arrays import Bools, Floats
from vedette.games.polling.outages import Strike
from vedette.policies.polling.forecast import Forecast

Attack: TypeAlias = tuple[Strike, ...]

_SHORTLIST = 12
_DECOYS = 3
_MOST_PATTERNS = 32
_TIE_BREAK = 1e-6
"""The weight of the margin erased, which guides him where no nearby attack has any chance."""


class AttackSearch:
    """Against guards that are drawn from `days` with these `weights`. It weighs about `tries` attacks."""

    def __init__(self, forecast: Forecast, days: Bools, weights: Floats, tries: int) -> None:
        self._forecast, self._days, self._weights, self._tries = forecast, days, weights, tries
        self._game = forecast.game
        self._patterns: dict[tuple[int, ...], list[tuple[list[bool], float]]] = {}

    def best(self, theirs: Sequence[int]) -> Attack:
        """`theirs` is the theory's attack, which he keeps unless he finds a better one."""
        forecast, most = self._forecast, self._game.theory.attacks
        if not most or not forecast.leads.size:
            return ()
        rankings = self._rankings()
        decoys = np.argsort(-self._game.expected_ballots * (1 - self._weights @ self._days), kind="stable")
        shortlists = [ranking[: _SHORTLIST + most] for ranking in rankings]
        self._places = list(dict.fromkeys([*theirs, *np.ravel(shortlists, "F").tolist()]))
        self._places += [at for at in decoys[: _DECOYS * bool(self._game.crews)].tolist() if at not in theirs]
        self._hour = {at: forecast.best_hour(at) for at in self._places}
        starts = [tuple((at, 0) for at in theirs), tuple((at, self._hour[at]) for at in theirs)]
        for ranking in rankings:
            starts.append(tuple((at, self._hour[at]) for at in ranking[:most]))
            # Strikes that come together can keep a crew from one of them.
            starts.append(tuple((at, 0) for at in ranking[:most]))
        starts = sorted(dict.fromkeys(starts), key=self.worth, reverse=True)
        return max(map(self._climb, starts), key=self.worth)

    def _rankings(self) -> list[list[int]]:
        """For the closest rivals, precincts by the winner's lead: as it is, and allowing for the guards."""
        forecast, unguarded = self._forecast, 1 - self._weights @ self._days
        rivals = np.argsort(self._game.theory.margins[forecast.outcome], kind="stable")[:2]
        return [
            np.argsort(-forecast.leads[:, rival] * weight, kind="stable").tolist()
            for rival in rivals
            for weight in (unguarded, unguarded > 1e-9)
        ]

    def worth(self, attack: Attack) -> float:
        """Its estimated chance of overturning the result, and a little for the margin that it erases."""
        total = 0.0
        for unguarded, weight in self._guarded_how(tuple(at for at, _ in attack)):
            chance, share = self._forecast.prospect(list(compress(attack, unguarded)))
            total += weight * (chance + _TIE_BREAK * min(share, 2.0))
        return total

    def _guarded_how(self, places: tuple[int, ...]) -> list[tuple[list[bool], float]]:
        """The likeliest answers to which of these are unguarded, with their chances."""
        if not places:
            return [([], 1.0)]
        if places not in self._patterns:
            rows = np.ascontiguousarray(~self._days[:, list(places)])
            _, first, which = np.unique(rows.view(f"V{len(places)}").ravel(), True, True)
            weights = np.bincount(which, self._weights)
            kept = np.argsort(-weights, kind="stable")[:_MOST_PATTERNS]
            chances = weights[kept] / weights[kept].sum()
            self._patterns[places] = list(zip(rows[first[kept]].tolist(), chances.tolist(), strict=True))
        return self._patterns[places]

    def _climb(self, attack: Attack) -> Attack:
        worth, improved = self.worth(attack), True
        while improved:
            improved = False
            for slot in range(self._game.theory.attacks + 1):
                for other in self._neighbours(attack, slot):
                    if self._tries <= 0:
                        return attack
                    self._tries -= 1
                    if (found := self.worth(other)) > worth + 1e-12:
                        attack, worth, improved = other, found, True
        return attack

    def _neighbours(self, attack: Attack, slot: int) -> Iterator[Attack]:
        """Retime, drop or move one strike. The slot after the last shifts them all in time."""
        hours = self._game.hours
        if slot == self._game.theory.attacks:
            for shift in range(1 - hours, hours):
                yield tuple((at, min(max(hour + shift, 0), hours - 1)) for at, hour in attack)
            return
        before, own, after = attack[:slot], attack[slot : slot + 1], attack[slot + 1 :]
        for at, _ in own:
            yield before + after
            yield from ((*before, (at, hour), *after) for hour in range(hours))
        taken = {at for at, _ in attack}
        for at in (at for at in self._hour if at not in taken):
            for hour in sorted({self._hour[at], *(hour for _, hour in own or attack[:1])}):
                yield (*before, (at, hour), *after)
