"""Finding the units that only add up other units.

A label gives some away. The rest equal a sum of other rows: those of an area, or a run in the file. Small
counts can do that by chance, so a match must be unlikely before a unit is dropped for it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from vedette.arrays import Bools, Ints
from vedette.errors import InputError
from vedette.readers.returns import words
from vedette.readers.returns.keys import title
from vedette.readers.returns.summaries import ODDS, Place, blocks, largest, near, odds, stems

_MOST_LARGE = 300
_SUMMARY = "they repeat the sum of the area that they are named after"


def _bare(name: str) -> Place:
    """An area's name without words such as `County`."""
    return tuple(
        word for word in words.words(name) if not words.names_place(word) and word not in ("of", "co")
    )


class Totals:
    """`votes` has the leading candidates only, since summaries often leave out the rest."""

    def __init__(self, places: Sequence[Place], votes: Ints, kept: Collection[int]) -> None:
        self._places, self._votes, self._kept = places, votes, kept
        self.reasons: dict[int, str] = {}
        """Why each total is one."""
        self.doubts: dict[int, str] = {}
        """Units that stay, though something about them suggests a total."""
        self._live: Bools = votes.sum(axis=1) > 0
        self._areas: dict[Place, list[int]] = defaultdict(list)
        for unit, place in enumerate(places):
            for depth in range(len(place) + 1):
                self._areas[place[:depth]].append(unit)
        self._labelled()
        steps = (self._blocks, self._named, self._sums_of_areas, self._alike, self._stems, self._runs)
        while any(step() for step in (*steps, self._largest)):
            pass
        self._nearly_everything()

    def _drop(self, unit: int, reason: str) -> bool:
        if unit in self._kept or unit in self.reasons:
            return False
        self.reasons[unit], self._live[unit] = reason, False
        self.doubts.pop(unit, None)
        return True

    def _others(self, area: Place, unit: int) -> tuple[Ints, int]:
        members = np.array(self._areas[area])
        members = members[self._live[members] & (members != unit)]
        return self._votes[members].sum(axis=0), len(members)

    def _labelled(self) -> None:
        marked = [unit for unit, place in enumerate(self._places) if any(map(words.is_total, place))]
        marked = [unit for unit in marked if unit not in self._kept]
        self._live[marked] = False
        detail = self._votes[self._live].sum()
        spared, namesakes = [], self._namesakes(marked)
        for unit in marked:
            place, votes = self._places[unit], self._votes[unit]
            depth = next(depth for depth, name in enumerate(place) if words.is_total(name))
            above = place[:depth]
            total, count = self._others(above, unit)
            alone = any(above) and not count and not any(map(words.is_whole, above))
            # Postal votes that belong to no precinct are often filed as `Absentee Total`.
            postal = words.mentions_mode(place[depth]) and not any(
                self._live[other] and words.mentions_mode(self._places[other][depth])
                for other in self._areas[above]
            )
            if postal:
                modes = [u for u in self._areas[above] if words.mentions_mode(self._places[u][depth])]
                postal = self._votes[modes].sum() not in (total.sum(), detail)
            if unit in namesakes:
                spared.append(unit)
                self.doubts[unit] = "they are named like totals, but are no larger than other precincts"
            elif (
                (alone or postal)
                and votes.any()
                and not (detail and votes.sum() >= 0.9 * (total.sum() or detail))
            ):
                spared.append(unit)
                self.doubts[unit] = "they are labelled as totals, but no other rows hold their votes"
            else:
                self._drop(unit, "they are labelled as totals")
        self._live[spared] = True

    def _namesakes(self, marked: list[int]) -> set[int]:
        """Polling places such as `Total Fitness Center`, whose other words name nothing else in the file."""
        largest = self._votes[self._live].sum(axis=1).max(initial=0)
        small = [unit for unit in marked if 0 < self._votes[unit].sum() <= largest]
        if not small or len({self._places[unit][-1] for unit in small}) > 1:
            return set()
        used = {
            word
            for unit in np.flatnonzero(self._live).tolist()
            for word in words.words(title(self._places[unit]))
        }
        name = self._places[small[0]][-1]
        return set(small) if words.is_total(name) and len(words.unfamiliar(name) - used) > 1 else set()

    def _drop_all(self, units: Iterable[int], reason: str) -> bool:
        return sum(self._drop(int(unit), reason) for unit in units) > 0

    def _blocks(self) -> bool:
        found = False
        for members in self._areas.values():
            if len(members) > 5:
                units = np.array(members)[self._live[members]]
                rows = units[blocks(self._votes[units])]
                found |= self._drop_all(rows, "they are a summary that counts the other rows' votes again")
        return found

    def _stems(self) -> bool:
        units = np.flatnonzero(self._live)
        rows = stems([self._places[unit] for unit in units.tolist()], self._votes[units])
        return self._drop_all(units[rows], "each equals the sum of the rows whose names begin with its own")

    def _largest(self) -> bool:
        units = np.flatnonzero(self._live)
        return self._drop_all(
            units[largest(self._votes[units])], "together they equal the sum of all other rows"
        )

    def _alike(self) -> bool:
        """A name such as `9999` that marks the subtotal in most areas marks it where the sum is off, too."""
        labels = defaultdict(list)
        for unit, place in enumerate(self._places):
            if len(place) > 1 and self._votes[unit].any():
                area = words.words(place[-2])
                own = tuple(word for word in words.words(place[-1]) if word not in area)
                labels[own, bool(place[-1])].append(unit)
        found = False
        for units in labels.values():
            if len(units) < 2 or len({self._places[unit][:-1] for unit in units}) < len(units):
                continue
            live = [unit for unit in units if self._live[unit]]
            sums = {unit: self._others(self._places[unit][:-1], unit) for unit in live}
            close = sum(
                near(self._votes[unit], total, 0.05 if count > 1 else 0) and total.sum() >= 100
                for unit, (total, count) in sums.items()
            )
            if len(units) - len(live) + close >= max(0.6 * len(units), 2 + (len(live) == len(units))):
                like = [
                    u
                    for u in live
                    if near(self._votes[u].sum(keepdims=True), 1.2 * sums[u][0].sum(keepdims=True), 0.25)
                ]
                found |= self._drop_all(
                    like, "they are named like other areas' totals, and are near their own's"
                )
        return found

    def _named(self) -> bool:
        """Units with no name of their own, or with an area's name, that come close to that area's sum."""
        by_name = defaultdict(list)
        for area, members in self._areas.items():
            if area and len(members) > 1 and len(area) < len(self._places[0]):
                by_name[_bare(area[-1]) or area[-1:]].append(area)
        summaries = _SUMMARY in self.reasons.values()
        found = False
        for unit in np.flatnonzero(self._live).tolist():
            place, votes = self._places[unit], self._votes[unit]
            depth = max(
                (at + 1 for at, name in enumerate(place) if name and not words.is_whole(name)), default=0
            )
            if depth < len(place):
                total, count = self._others(place[:depth], unit)
                if near(votes, total, 0.1 if count > 2 else 0) or (
                    depth == 0 and count > 2 and (votes >= total).all()
                ):
                    found |= self._drop(unit, "they name no precinct, and hold the sum of their area")
                    continue
            for area in by_name.get(_bare(place[depth - 1]), [])[:20] if depth else []:
                total, count = self._others(area, unit)
                # A county seat can be half of its county, so only a known summary gets much slack.
                slack = 0 if count < 3 else 0.1 if summaries else 0.002
                if near(votes, total, slack) and odds(votes, count) >= ODDS:
                    found |= self._drop(unit, _SUMMARY)
        return found

    def _sums_of_areas(self) -> bool:
        found = False
        sums: dict[bytes, tuple[Place, int]] = {}
        for area, units in sorted(self._areas.items(), key=lambda item: -len(item[0])):
            if len(units) < 2 or len(members := np.array(units)[self._live[units]]) < 2:
                continue
            votes = self._votes[members]
            total, largest = votes.sum(axis=0), votes[votes.sum(axis=1).argmax()]
            copies = members[(votes == largest).all(axis=1)]
            parts = len(members) - len(copies)
            if parts > 1 and (total == (len(copies) + 1) * largest).all():
                tried = 1 if len(area) < 2 and not any(area) else len(self._areas) - len(self._places)
                for unit in copies.tolist():
                    if odds(largest, parts) >= ODDS * max(1, tried) ** 0.5:
                        found |= self._drop(unit, "each equals the sum of the other rows of its area")
                    else:
                        self._doubt(unit)
            else:
                sums[total.tobytes()] = area, len(members)
        if found:
            return True
        for unit in np.flatnonzero(self._live).tolist():
            area, count = sums.get(self._votes[unit].tobytes(), ((), 0))
            if count and odds(self._votes[unit], count) >= ODDS * len(sums):
                found |= self._drop(unit, "each equals the sum of another area's rows")
        return found

    def _doubt(self, unit: int) -> None:
        if unit not in self._kept:
            self.doubts[unit] = (
                "each equals a sum of other rows, but with counts so small that it may be chance"
            )

    def _matches(self, units: Ints) -> Iterator[tuple[int, int, int, int]]:
        """A row, the start and end of a run of rows that add up to it, and how many such runs were tried."""
        votes, count = self._votes[units], len(units)
        salt = np.random.default_rng(0).integers(2**63, size=votes.shape[1], dtype=np.uint64) | 1
        own = votes.astype(np.uint64) @ salt
        running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(own)])
        at = {value: index for index, value in enumerate(running.tolist())}
        sizes = votes.sum(axis=1)
        large = set(np.argsort(-sizes)[:_MOST_LARGE].tolist()) & set(
            np.flatnonzero(sizes > 1.5 * np.median(sizes)).tolist()
        )
        ordered = np.sort(running)
        pairs = zip((running[:-1] - own).tolist(), (running[1:] + own).tolist(), strict=True)
        for row, (before, after) in enumerate(pairs):
            if at.get(before, row) < row - 1:
                yield row, at[before], row, count
            elif at.get(after, row) > row + 2:
                yield row, row + 1, at[after], count
            elif row in large:
                ends = running + own[row]
                for start in np.flatnonzero(
                    ordered.take(ordered.searchsorted(ends), mode="clip") == ends
                ).tolist():
                    if at[int(ends[start])] > start + 1:
                        yield row, start, at[int(ends[start])], count * len(large)
                        break

    def _runs(self) -> bool:
        units = np.flatnonzero(self._live)
        if len(units) < 3:
            return False
        matches = list(self._matches(units))
        strength = [odds(self._votes[units[row]], end - start) / tried for row, start, end, tried in matches]
        covered = np.zeros(len(units), bool)
        for row, start, end, _ in matches:
            covered[start:end] = covered[row] = True
        # Subtotals all down the file vouch for each other.
        habit = len(matches) > 1 and covered.mean() > 0.7 and np.log(strength).sum() >= np.log(ODDS)
        found = False
        for (row, start, end, tried), against in zip(matches, strength, strict=True):
            unit = int(units[row])
            name = set(words.words(title(self._places[unit])))
            heads = all(name < set(words.words(title(self._places[other]))) for other in units[start:end])
            if habit or against >= 4 * ODDS or (heads and against * tried >= ODDS):
                found |= self._drop(unit, "each equals the sum of a run of other rows")
            elif tried == len(units):
                self._doubt(unit)
        if habit:
            # The subtotal of an area with one precinct is a copy of it.
            below = Counter(row >= end for row, _, end, _ in matches).most_common(1)[0][0]
            for row in np.flatnonzero(~covered[:-1] & ~covered[1:]).tolist():
                first, second = self._votes[units[row : row + 2]]
                if (first == second).all() and odds(first, 1) >= ODDS:
                    found |= self._drop(int(units[row + below]), "each equals the sum of a run of other rows")
        return found

    def _nearly_everything(self) -> None:
        """A grand total that a late correction or a slip has left a little off."""
        sizes = self._votes.sum(axis=1) * self._live
        unit = int(sizes.argmax())
        total, count = self._others((), unit)
        if count < 5 or unit in self._kept or unit in self.doubts or not near(self._votes[unit], total, 0.02):
            return
        if sizes[unit] < 5 * np.sort(sizes)[-2]:
            raise InputError(
                f"{title(self._places[unit])!r} is within 2% of the sum of all other rows. If it is a total, "
                "list it under the key 'skip'; if it is a precinct, under 'keep'"
            )
        self._drop(unit, "it is within 2% of the sum of all other rows, and dwarfs each of them")
