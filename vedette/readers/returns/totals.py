"""Setting a file's totals aside, and reconciling the precincts with them.

A row is a total if it equals a sum of other rows, or if its name *claims* that it does. Every claim is then
compared with the rows that it could stand for. One that nothing bears out is a `Gap`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from vedette.arrays import Array, Bools, Ints
from vedette.readers.returns import sums, words
from vedette.readers.returns.keys import Place, title

_MOST_LEADING, _MOST_OPTIONAL = 8, 8


class Gap(NamedTuple):
    source: str
    stated: Ints
    """-1 for each candidate who is not compared."""
    read: Ints


def _near(votes: Array, total: Array, share: float) -> bool:
    return bool(total.any() and (np.abs(votes - total) <= share * total).all())


def _bare(name: str) -> Place:
    """An area's name without words such as `County` and `Total`."""
    return tuple(
        w for w in words.words(name) if not (words.names_place(w) or words.is_total(w) or w in ("of", "co"))
    )


class Totals:
    """`official` holds totals from outside the rows, which outrank the rows' own."""

    def __init__(
        self,
        places: Sequence[Place],
        votes: Ints,
        kept: Collection[int],
        write_ins: Bools,
        official: Gap | None,
    ) -> None:
        self._places, self._votes, self._kept, self._write_ins = places, votes, kept, write_ins
        self.reasons: dict[int, str] = {}
        """Why each total is one."""
        self.doubts: dict[int, str] = {}
        """Units that stay, though something about them suggests a total."""
        self._claims: list[int] = []
        self._live: Bools = votes.sum(axis=1) > 0
        self._areas, shares = sums.areas_of(places), votes.sum(axis=0)
        self._named: dict[Place, list[Ints]] = defaultdict(list)
        for area, rows in self._areas.items():
            self._named[_bare(area[-1]) if area else ()].append(rows)
        self._with_word = defaultdict(set)
        for unit, place in enumerate(places):
            for word in words.words(place[-1]):
                self._with_word[word].add(unit)
        # Summaries often leave out the minor candidates, so sums are sought among the leading ones.
        order = np.argsort(-shares, kind="stable")[:_MOST_LEADING]
        self._top = order[:2]
        self._leading = order[: max(2, int((shares[order] >= 0.002 * shares.sum()).sum()))]
        self._set_labelled_aside()
        while self._find_sums(self._leading) or self._find_claims():
            pass
        wholes = [official.stated] if official else [self._stated(unit) for unit in self._largest_claims()]
        if not any(self._agree(whole, self.read) for whole in wholes):
            any(self._rescue(whole) for whole in wholes)
        self._doubt_small_sums()
        self.verified, self.gap = self._reconcile(official)

    @property
    def read(self) -> Ints:
        total: Ints = self._votes[self._live].sum(axis=0)
        return total

    def _drop(self, units: Collection[int], reason: str, claim: bool = False) -> bool:
        new = [unit for unit in units if unit not in self._kept and unit not in self.reasons]
        self._claims += [unit for unit in new if claim and self._votes[unit].any()]
        self.reasons.update(dict.fromkeys(new, reason))
        self._live[new] = False
        return bool(new)

    def _restore(self, unit: int, why: str) -> None:
        self._live[unit], self.doubts[unit] = True, f"they are labelled as totals, but {why}"
        self._claims.remove(unit)
        del self.reasons[unit]

    def _sum(self, rows: Ints, without: int) -> tuple[Ints, int]:
        rows = rows[self._live[rows] & (rows != without)]
        return self._votes[rows].sum(axis=0), len(rows)

    def _own_area(self, unit: int) -> Place:
        """The area of a row such as `Ash / Total`, `Ash / Countywide` or `Ash / (blank)`."""
        place = self._places[unit]
        vague = (not name or words.is_total(name) or words.is_whole(name) for name in place)
        return place[: next((depth for depth, is_vague in enumerate(vague) if is_vague), len(place) - 1)]

    def _namesakes(self, unit: int) -> Iterator[Ints]:
        """The areas that a row is named after, and then the units that have all the words of its name."""
        place = self._places[unit]
        if name := next(filter(None, map(_bare, place[::-1])), ()):
            yield from self._named.get(name, [])[:20]
            if unit in self.reasons:
                alike = set.intersection(*(self._with_word.get(word, set()) for word in name))
                yield np.array([row for row in alike if self._places[row][:-1] == place[:-1]], np.int64)

    def _scopes(self, unit: int) -> list[Ints]:
        """The sums that a row might claim to be."""
        around = (self._areas[self._places[unit][:depth]] for depth in range(len(self._places[unit])))
        return [self._sum(rows, unit)[0] for rows in (*around, *self._namesakes(unit))]

    def _set_labelled_aside(self) -> None:
        """An `Absentee Total`, a `Total Fitness Center` or an area's only row may hold votes of its own."""
        marked = [unit for unit, place in enumerate(self._places) if any(map(words.is_total, place))]
        self._drop(marked, "they are labelled as totals", claim=True)
        spared, whole = [], self.read.sum()
        for unit in self._claims:
            area, size = self._own_area(unit), self._votes[unit].sum()
            name, (total, count) = self._places[unit][len(area)], self._sum(self._areas[area], unit)
            postal = words.mentions_mode(name)
            if postal:
                modes = [u for u in self._areas[area] if words.mentions_mode(self._places[u][len(area)])]
                postal = not self._live[modes].any() and self._votes[modes].sum() not in (total.sum(), whole)
            odd = len(words.unfamiliar(name)) > 1 and not any(
                self._live[r].any() for r in self._namesakes(unit)
            )
            odd = odd and size <= self._votes[self._live].sum(axis=1).max(initial=0)
            if (postal or odd or (any(area) and not count)) and not 0 < 0.9 * (total.sum() or whole) <= size:
                spared += (
                    [] if any(self._agree(self._stated(unit), s) for s in self._scopes(unit)) else [unit]
                )
        for unit in spared:
            self._restore(unit, "no other rows hold their votes")

    def _find_sums(self, columns: Ints) -> bool:
        units = np.flatnonzero(self._live & self._votes[:, columns].any(axis=1))
        places, votes = (
            [self._places[unit] for unit in units.tolist()],
            np.array(self._votes[units][:, columns], order="C"),
        )
        finders = sums.FINDERS.items() if len(units) > 2 else ()
        return any(self._drop(units[find(places, votes)].tolist(), reason) for find, reason in finders)

    def _find_claims(self) -> bool:
        """Rows that come close to an area's sum, and have no name, that area's name, or one that recurs."""
        found, recurring = [], defaultdict(list)
        for unit in np.flatnonzero(self._votes.any(axis=1)).tolist():
            place, votes = self._places[unit], self._votes[unit]
            if len(place) > 1:
                recurring[tuple(w for w in words.words(place[-1]) if w not in words.words(place[-2]))].append(
                    unit
                )
            if not self._live[unit]:
                continue
            shown = self._leading[votes[self._leading] > 0]
            if not place[-1] or words.is_whole(place[-1]):
                total, count = self._sum(self._areas[area := self._own_area(unit)], unit)
                above = not area and count > 2 and len(shown) > 1 and (votes >= total)[shown].all()
                found += [unit] * bool(above or _near(votes[shown], total[shown], 0.1 * (count > 2)))
            for total, count in (self._sum(rows, unit) for rows in self._namesakes(unit)):
                # A county seat can be half of its county, so it gets much slack only beside known totals.
                slack = 0 if count < 3 else 0.1 if self._summarised else 0.002
                close = _near(votes[self._leading], total[self._leading], slack)
                found += [unit] * bool(close and sums.odds(votes[self._leading], count) >= sums.ODDS)
        for units in recurring.values():
            if 1 < len(units) == len({self._places[unit][:-1] for unit in units}):
                found += self._alike(units)
        sizes = self._votes.sum(axis=1) * self._live
        total, count = self._sum(self._areas[()], unit := int(sizes.argmax()))
        found += [unit] * (count >= 5 and _near(self._votes[unit, self._leading], total[self._leading], 0.02))
        return self._drop(
            dict.fromkeys(found), "they stand where totals do, and hold an area's sum", claim=True
        )

    @property
    def _summarised(self) -> bool:
        """Whether some total bears an area's name in place of a precinct's."""
        return any(
            _bare(self._places[unit][-1]) in self._named.keys() - {()} for unit in list(self.reasons)[:20]
        )

    def _alike(self, units: list[int]) -> list[int]:
        """A name such as `9999` that marks the subtotal in most areas marks it in the rest too."""
        live = [unit for unit in units if self._live[unit]]
        rest = {unit: self._sum(self._areas[self._places[unit][:-1]], unit) for unit in live}
        close = sum(
            _near(self._votes[unit, self._leading], total[self._leading], 0.05 * (count > 1))
            and total.sum() >= 100
            for unit, (total, count) in rest.items()
        )
        if len(units) - len(live) + close < max(0.6 * len(units), 2 + (len(live) == len(units))):
            return []
        return [unit for unit in live if 0 < 0.9 * rest[unit][0].sum() <= self._votes[unit].sum()]

    def _stated(self, unit: int) -> Ints:
        """A total that gives a candidate nothing is taken to leave him out."""
        return np.where(self._votes[unit] > 0, self._votes[unit], -1)

    def _compared(self, stated: Ints, read: Ints) -> Ints:
        """A few votes for write-ins, or for someone with none in any precinct, may be only in totals."""
        return np.where((self._write_ins | (read == 0)) & (stated < 0.01 * stated.max()), -1, stated)

    def _agree(self, stated: Ints, read: Ints) -> bool:
        stated = self._compared(stated, read)
        return bool(((stated == read) | (stated < 0)).all())

    def _largest_claims(self) -> list[int]:
        full = [unit for unit in self._claims if self._votes[unit, self._top].all()]
        return sorted(full, key=lambda unit: -self._votes[unit].sum())[:1]

    def _rescue(self, whole: Ints) -> bool:
        """Try the other readings that the grand total could bear out."""
        while (self.read >= 1.9 * whole)[self._top].all() and self._find_sums(self._top):
            pass
        optional = [unit for unit in self._claims if not self._borne_out(unit)][:_MOST_OPTIONAL]
        optional, read = [*optional, *list(self.doubts)[:_MOST_OPTIONAL]], self.read
        for chosen in (list(each) for size in range(4) for each in combinations(optional, size)):
            change = np.where(self._live[chosen], -1, 1) @ self._votes[chosen]
            if self._agree(whole, read + change):
                for unit in chosen:
                    if self.doubts.pop(unit, None) is None:
                        self._restore(unit, "the grand total counts them beside the precincts")
                    else:
                        self._drop([unit], "they are labelled as totals")
                return True
        return False

    def _doubt_small_sums(self) -> None:
        units = np.flatnonzero(self._live)
        matches = sums.run_matches(self._votes[units][:, self._leading]) if len(units) > 2 else ()
        for unit in (int(units[row]) for row, _, _, tried in matches if tried == len(units)):
            if unit not in self._kept:
                self.doubts[unit] = (
                    "each equals a sum of other rows, with counts so small that it may be chance"
                )

    def _borne_out(self, unit: int) -> bool:
        """Whether a claim equals a sum that it could stand for, or a run of the rows next to it."""
        stated, votes = self._stated(unit), self._votes
        if any(self._agree(stated, total) for total in self._scopes(unit)):
            return True
        column = int(stated.argmax())
        for rows in (np.flatnonzero(self._live[:unit])[::-1], unit + np.flatnonzero(self._live[unit:])):
            end = np.cumsum(votes[rows, column]).searchsorted(stated[column], "right")
            ends = range(end, max(0, end - 5), -1)
            if any(self._agree(stated, votes[rows[:each]].sum(axis=0)) for each in ends):
                return True
        return False

    def _reconcile(self, official: Gap | None) -> tuple[bool, Gap | None]:
        read, votes, totals = (
            self.read,
            self._votes,
            [unit for unit in self.reasons if self._votes[unit].any()],
        )
        if official is not None:
            agreed = ((official.stated == read) | (official.stated < 0)).all()
            return (True, None) if agreed else (False, official._replace(read=read))
        wholes = [unit for unit in totals if (votes[unit] == read)[self._top].all()]
        if any(self._agree(self._stated(unit), read) for unit in wholes):
            return True, None
        doubled = [unit for unit in self._largest_claims() if self._agree(2 * self._stated(unit), read)]
        doubled = [unit for unit in doubled if sums.odds(votes[unit, self._top], 1) >= sums.ODDS]
        failed = [unit for unit in self._claims if not self._borne_out(unit)]
        # Totals by district, or by way of voting, need only add up together.
        if failed and self._multiple(votes[failed].sum(axis=0), read):
            failed = []
        for unit in [*wholes, *doubled, *sorted(failed, key=lambda unit: -votes[unit].sum())][:1]:
            scopes = (
                [read] if unit in wholes + doubled else [s for s in self._scopes(unit) if s.any()] or [read]
            )
            nearest = min(scopes, key=lambda total: np.abs(total - votes[unit]).sum())
            stated = self._compared(self._stated(unit), nearest)
            return False, Gap(f"the row {title(self._places[unit])!r}", stated, nearest)
        return self._multiple(votes[totals].sum(axis=0), read), None

    def _multiple(self, summed: Ints, read: Ints) -> bool:
        """Whether some totals together count every precinct the same number of times."""
        times = int(summed[self._top].sum() // max(1, read[self._top].sum()))
        counted = times > 0 and (summed == times * read)[self._top].all()
        return bool(counted and self._agree(np.where(summed > 0, summed, -1), times * read))
