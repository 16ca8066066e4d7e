"""Validation that many games share."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, overload

import numpy as np

from vedette.arrays import Floats, frozen
from vedette.errors import InputError, unknown
from vedette.schema import LARGEST


def whole(value: Any, place: str, least: int = 0) -> int:
    """A budget or another count."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"should be a whole number of at least {least}, got {value!r}", place)
    return int(value)


def flag(value: Any, place: str) -> bool:
    """A switch, which text such as "false" would otherwise turn on."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"should be True or False, got {value!r}", place)
    return bool(value)


def finite(values: Any, place: str, length: int | None = None) -> Floats:
    """A read-only array of real numbers. With `length`, it is a vector, and one number fills it."""
    try:
        array = frozen(values)
    except (TypeError, ValueError):
        raise InputError("should be numbers, in rows of equal length", place) from None
    if length is not None and array.shape != (length,):
        if array.ndim:
            raise InputError(f"should have {length} entries, got shape {array.shape}", place)
        array = frozen(np.full(length, array))
    if array.size and not (array.min() >= -LARGEST and array.max() <= LARGEST):
        bad = np.argwhere(~(np.abs(np.atleast_1d(array)) <= LARGEST))[0]
        found = np.atleast_1d(array)[tuple(bad)]
        raise InputError(f"should be finite and within {LARGEST:g}, got {found}", place, row=int(bad[0]))
    return array


def chances(values: Any, place: str, length: int | None = None) -> Floats:
    """Numbers from 0 to 1."""
    array = finite(values, place, length)
    for bad in np.argwhere((array < 0) | (array > 1))[:1]:
        raise InputError(f"should be from 0 to 1, got {array[tuple(bad)]:g}", place, row=int(bad[0]))
    return array


def distribution(values: Any, place: str, length: int | None = None) -> Floats:
    """Probabilities that sum to 1, give or take the rounding of numbers typed to six places."""
    array = chances(values, place, length)
    if abs(array.sum() - 1) > 1e-5:
        raise InputError(f"the probabilities sum to {array.sum():.8g}, not 1", place)
    return frozen(array / array.sum())


def spaced(name: str) -> str:
    """A name with plain spaces for its no-break spaces, which look the same and arrive by pasting."""
    return name if name.isascii() else name.replace("\xa0", " ").replace("\u202f", " ").replace("\u2007", " ")


class Names(Sequence[str]):
    """Distinct names of things. Given a count, they are `t0`, `t1`, ... and cost nothing until read."""

    def __init__(self, names: Iterable[Any] | int, what: str = "target") -> None:
        self.what = what
        self._given = None if isinstance(names, int) else tuple(map(str, names))
        self._count = names if isinstance(names, int) else len(self._given or ())
        if self._given is not None and (len(self._indices) < self._count or "" in self._indices):
            seen = set()
            for row, name in enumerate(self._given):
                if name in seen or not name:
                    cause = f"the {what} name {name!r} is used twice" if name else f"a {what} has no name"
                    raise InputError(cause, "name", row=row)
                seen.add(name)

    @cached_property
    def _all(self) -> tuple[str, ...]:
        return self._given or tuple(f"{self.what[0]}{index}" for index in range(self._count))

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self._all)}

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Any:
        return iter(self._all)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._index(name) is not None

    @cached_property
    def _spaced_indices(self) -> dict[str, int]:
        return {spaced(name): index for name, index in self._indices.items()}

    def _index(self, name: str) -> int | None:
        index = self._indices.get(name)
        return self._spaced_indices.get(spaced(name)) if index is None else index

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        return self._all[index]

    def find(self, name: Any, place: str | None = None, row: int | None = None) -> int:
        """The index of a name that a user typed."""
        index = self._index(str(name))
        if index is None:
            raise InputError(unknown(self.what, str(name), self), place, row=row)
        return index

    def select(self, names: Iterable[Any], place: str | None = None, row: int | None = None) -> list[int]:
        """The indices of a set of names, which may not repeat."""
        indices = [self.find(name, place, row) for name in names]
        if len(set(indices)) < len(indices):
            twice = self[int(np.bincount(indices).argmax())]
            raise InputError(f"the {self.what} {twice!r} is listed twice", place, row=row)
        return indices

    def where(self, mask: Any) -> list[str]:
        return [self._all[index] for index in np.flatnonzero(mask)]

    def label(self, values: Any) -> dict[str, Any]:
        """Each name with its value, for JSON."""
        return dict(zip(self._all, np.asarray(values).tolist(), strict=True))
