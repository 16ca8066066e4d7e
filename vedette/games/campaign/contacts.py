"""Who talks to whom, and made-up networks of that."""

from typing import Any

import numpy as np
from scipy import sparse

from vedette.arrays import Ints
from vedette.errors import InputError
from vedette.games.checks import Names, whole

MOST_CONTACTS = 10_000_000


def network(contacts: Any, voters: Names) -> Any:
    """A symmetric sparse matrix, from pairs of names, a NetworkX graph, or a sparse matrix.

    A pair that is listed twice, either way round, is one contact. Nobody is her own.
    """
    count = len(voters)
    if sparse.issparse(contacts):
        if contacts.shape != (count, count):
            raise InputError(f"should have a row and a column for each of the {count:,} voters", "contacts")
        return of_pairs(np.column_stack(contacts.nonzero()), count)
    listed = () if contacts is None else contacts.edges() if hasattr(contacts, "edges") else contacts
    if isinstance(listed, str) or not np.iterable(listed):
        raise InputError(f"should be pairs of voters, got {repr(contacts)[:60]}", "contacts")
    pairs = []
    for row, pair in enumerate(listed):
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"should be a pair of voters, got {repr(pair)[:60]}", "contacts", row=row)
        pairs.append([voters.find(name, "contacts", row) for name in pair])
    return of_pairs(np.array(pairs, np.int64).reshape(-1, 2), count)


def of_pairs(pairs: Ints, voters: int) -> Any:
    """The same, from rows of two indices."""
    first, second = pairs[pairs[:, 0] != pairs[:, 1]].T
    one_way = sparse.csr_array((np.ones(len(first), bool), (first, second)), (voters, voters))
    both = (one_way + one_way.T).tocsr()
    _check_size(both.nnz // 2)
    return both


def _check_size(count: int) -> None:
    if count > MOST_CONTACTS:
        raise InputError(f"has {count:,} contacts; the limit is {MOST_CONTACTS:,}", "contacts")


def at_random(voters: int, count: int, seed: int = 0) -> Any:
    """A made-up network of `count` contacts, in which every pair of voters is equally likely."""
    possible = voters * (voters - 1) // 2
    if whole(count, "count") > min(possible, MOST_CONTACTS):
        most = min(possible, MOST_CONTACTS)
        raise InputError(f"should be at most {most:,} for {voters:,} voters, got {count:,}", "count")
    # Round a circle of the voters, a pair is a first voter and a distance of at most half the way.
    distances, first = np.divmod(
        np.random.default_rng([seed, 3]).choice(possible, count, replace=False), voters
    )
    return of_pairs(np.column_stack([first, (first + distances + 1) % voters]), voters)
