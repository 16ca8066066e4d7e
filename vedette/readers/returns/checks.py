"""Refusing what cannot be one race. Listing a name under `keep` vouches for it."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from vedette.arrays import Bools, Ints
from vedette.errors import InputError
from vedette.readers.returns.figures import like_electorate
from vedette.readers.returns.keys import Counts, Note, listed, title
from vedette.readers.returns.sums import ODDS, odds

_ADVICE = "If there are several races, use the key 'where'; if a name has two spellings, use 'rename'"


def check_race(race: Counts, vouched: Collection[str], verified: bool, note: Note) -> None:
    """`vouched` are the candidates whom keys name."""
    votes, names = race.votes, race.names
    sizes, order = votes.sum(axis=1), np.argsort(-votes.sum(axis=0), kind="stable")
    leader = names[order[0]]
    if leader not in vouched and len(names) < 2:
        raise InputError(
            f"has only one candidate, {leader!r}. If the names are in another column, give it under the key "
            "'columns'; if the race was unopposed, list the name under 'keep'"
        )
    if leader not in vouched and like_electorate(votes):
        raise InputError(
            f"{leader!r} exceeds the others' sum everywhere and rises and falls with it, as an electorate "
            "does. If it is one, list it under the key 'skip'; if it is a candidate, under 'keep'"
        )
    if (sizes > 0).sum() >= 8 and len(names) > 2 and (2 * votes[:, order[0]] >= sizes).all():
        note(f"{leader!r} has a majority in every precinct. If it is no candidate, use 'skip'")
    if len(apart := np.flatnonzero((sizes >= 100) & ~votes[:, order[:2]].any(axis=1))):
        shown = listed((title(race.places[row]) for row in apart.tolist()), 5)
        note(f"{shown} have no votes for either leader. {_ADVICE}")
    for column in order[:4].tolist() if leader not in vouched else ():
        if not verified and names[column] not in vouched and _are_codes(race, column):
            raise InputError(
                f"the numbers under {names[column]!r} look like codes, not votes. Name the columns under the "
                "key 'columns', or list it under 'keep'"
            )
        stands = votes[:, column] > 0
        absent = sizes[~stands].sum() / max(1, sizes.sum())
        if absent >= 0.2 and votes[:, column].sum() >= 200 and names[column] not in vouched:
            cause = f"{names[column]!r} has no votes in precincts that hold {absent:.0%} of them. {_ADVICE}"
            if _divide(votes, stands) or (column == order[0] and race.listed[:, column].mean() < 0.8):
                raise InputError(
                    f"{cause}; to count by party, give its column as 'columns.candidate'; "
                    f"otherwise list {leader!r} under 'keep'"
                )
            if 10 * votes[:, column].sum() >= sizes.sum():
                note(cause)


def _divide(votes: Ints, part: Bools) -> bool:
    """Whether most votes on each side of a part of the units go to candidates who have none on the other."""
    inside, outside = votes[part].sum(axis=0), votes[~part].sum(axis=0)
    shared = (inside > 0) & (outside > 0)
    return all(
        4 * side[shared].sum() < side.sum() and np.count_nonzero(side) > 1 for side in (inside, outside)
    )


def _are_codes(race: Counts, column: int) -> bool:
    """Codes are large and nearly equal, or are the same in all the rows of each area."""
    values = race.votes[:, column]
    if len(set(values.tolist())) >= 4 and values.min() >= 10_000 and np.ptp(values) < 0.02 * values.min():
        return True
    areas = defaultdict(set)
    for place, value in zip(race.places, values.tolist(), strict=True):
        areas[place[:-1]].add(value)
    return 3 <= len(areas) <= len(values) / 2 and all(len(a) == 1 and min(a) >= 100 for a in areas.values())


def check_copies(race: Counts, kept: Bools) -> None:
    """Some files give each part of a city the whole city's count. Round numbers are taken to be made up."""
    rows, which, times = np.unique(race.votes[~kept], axis=0, return_inverse=True, return_counts=True)
    for at in np.flatnonzero((times > 2) & (rows.sum(axis=1) >= 1000) & (rows % 10).any(axis=1)).tolist():
        if odds(rows[at], 1) >= ODDS * len(race.votes) ** 1.5:
            units = [title(race.places[row]) for row in np.flatnonzero(~kept)[which.ravel() == at]]
            raise InputError(
                f"{listed(units, 6)} all have the same {rows[at].sum():,} votes, so one area's count "
                "seems to be copied to each. List all but one under the key 'skip'; or if they are right, "
                "list them under 'keep'"
            )


def excess(race: Counts, ballots: Ints, seats: int | None) -> str | None:
    """Ballots cast are only an upper limit. While the seats are unknown, they limit each candidate alone."""
    votes, cast = race.votes[ballots > 0].sum(axis=0), int(ballots.sum())
    if votes.max() > cast:
        return f"{race.names[int(votes.argmax())]!r} has {votes.max():,} votes from {cast:,} ballots cast"
    if seats and votes.sum() > seats * cast:
        return f"the candidates have {votes.sum():,} votes from {cast:,} ballots cast for {seats} seat(s)"
    return None
