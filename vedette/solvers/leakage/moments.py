"""The compact description of a strategy under leakage (Xu, 2019, program 8.4, for looks of any size).

A *moment* is the chance that all of a few targets are covered. The attacker's stakes are linear in the
moments of each part of a look together with one more target. For looks at one target, these are pairs.
"""

from itertools import combinations
from math import comb

import numpy as np
from scipy import sparse

from vedette.arrays import Bools, Floats, Ints
from vedette.games.leakage import Leakage, Look


def looks_of(leakage: Leakage) -> list[Look]:
    """Every look that he can get."""
    fixed = [case.look for case in leakage.cases if case.look is not None]
    chooses = len(fixed) < len(leakage.cases)
    return fixed + list(combinations(leakage.watchable.tolist(), leakage.picks) if chooses else ())


def look_chances(leakage: Leakage) -> tuple[Floats, Ints, float]:
    """Each look's fixed chance, the indices of those that he may choose, and the chance that he does."""
    fixed = [case.chance for case in leakage.cases if case.look is not None]
    chosen = len(fixed) + np.arange(leakage.choices if len(fixed) < len(leakage.cases) else 0)
    return np.append(fixed, np.zeros(len(chosen))), chosen, 1 - sum(fixed)


def size_of(leakage: Leakage, most: int) -> tuple[int, int]:
    """How many sights all the looks have, and how many terms their chances have, without listing any."""
    sights = terms = 0
    for case in leakage.cases:
        looks, width = (leakage.choices, leakage.picks) if case.look is None else (1, len(case.look))
        # Past 64 the counts are far over every limit, and only cost time.
        for covered in range(min(width, most, 64) + 1):
            sights += looks * comb(width, covered)
            terms += looks * comb(width, covered) * 2**covered
    return sights, terms


def _parts(look: Look, most: int) -> list[Look]:
    return [part for size in range(min(len(look), most) + 1) for part in combinations(look, size)]


def _padded(sets: list[Look], filler: int) -> Ints:
    width = max(1, *map(len, sets))
    return np.array([members + (filler,) * (width - len(members)) for members in sets], np.int64)


def _all_of(days: Bools, sets: Ints) -> Bools:
    padded = np.column_stack([days, np.ones(len(days), bool)])
    found: Bools = padded.take(sets[:, 0], axis=1)
    for members in sets.T[1:]:
        found &= padded.take(members, axis=1)
    return found


class Moments:
    """For days that cover at most `most` targets."""

    def __init__(self, leakage: Leakage, most: int) -> None:
        count = len(leakage.names)
        self.looks = looks_of(leakage)
        parts: dict[Look, int] = {}
        owners: list[int] = []
        signs = []
        for number, look in enumerate(self.looks):
            # A sight is named by its covered part. Inclusion and exclusion give its chance.
            sights = {sight: len(owners) + row for row, sight in enumerate(_parts(look, most))}
            owners += [number] * len(sights)
            for part in sights:
                column = parts.setdefault(part, len(parts))
                signs += [(sights[s], column, (-1) ** (len(part) - len(s))) for s in _parts(part, most)]
        self.owners: Ints = np.array(owners)
        """The look to which each sight belongs."""

        found: dict[Look, int] = {}
        cells = []
        for row, part in enumerate(parts):
            for target in range(count + 1):
                members = part if target == count or target in part else tuple(sorted((*part, target)))
                if len(members) <= most:
                    cells.append((row * (count + 1) + target, found.setdefault(members, len(found))))
        at, moment = np.array(cells).T
        self._sets, self._count = _padded(list(found), count), count
        self._homes = at[np.unique(moment, return_index=True)[1]]
        self.parts = _padded(list(parts), count)
        """The subsets of looks, padded with the index one past the last target."""

        rows, columns, data = np.array(signs).T
        spread = sparse.kron(sparse.csr_array((data, (rows, columns))), sparse.eye_array(count + 1))
        select = sparse.csr_array((np.ones(len(at)), (at, moment)), shape=(spread.shape[1], len(found)))
        table = sparse.csr_array(spread @ select)
        is_chance = np.arange(table.shape[0]) % (count + 1) == count
        self.chance = table[is_chance]
        """Times the moments, the chance of each sight."""
        self.covered = table[~is_chance]
        """Times the moments, the chance of each sight and of each target being covered, sight by sight."""

    def __len__(self) -> int:
        return len(self._sets)

    def of(self, days: Bools) -> Floats:
        """The moments of each single day."""
        return _all_of(days, self._sets).astype(float)

    def worth(self, weights: Floats, days: Bools) -> Floats:
        """Weighted moments as a function of the targets that cannot leak, for each state of those that can.

        A row holds each target's worth, then a constant. A day's worth is their sum over what it covers.
        """
        table = np.zeros((len(self.parts), self._count + 1))
        table.flat[self._homes] = weights
        worth: Floats = _all_of(days, self.parts).astype(float) @ table
        return worth
