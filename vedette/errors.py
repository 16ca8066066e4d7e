"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike
from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Something a user supplied is wrong. Its text names the file, the place and the cause.

    Code that sees arrays rather than files sets `row`, an index, and the table that the arrays came
    from turns it into a line number.
    """

    def __init__(
        self,
        cause: str,
        place: str | None = None,
        file: str | PathLike[str] | None = None,
        row: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.place, self.file, self.row = cause, place, file, row
        self.keys: list[str] = []
        """Lines of TOML that say how a file was read, for the user to correct and paste."""

    def __str__(self) -> str:
        row = None if self.row is None else f"row {self.row + 1}"
        return ": ".join(str(part) for part in (self.file, self.place, row, self.cause) if part)


class ArgumentError(InputError, TypeError):
    """An unknown keyword argument. Libraries that probe an environment expect Python's own words for it."""


@contextmanager
def located(place: str | None = None, file: str | PathLike[str] | None = None) -> Iterator[None]:
    """Say where errors raised inside come from. One that already names a file is left alone."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.place = ".".join(part for part in (place, error.place) if part) or None
            error.file = file
        raise


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The cause for a name that is not among `known`, with the nearest one suggested."""
    names = list(known)
    folded = {other.casefold(): other for other in names[:5000]}
    near = get_close_matches(name.casefold()[:200], folded, n=1)
    if near:
        return f"unknown {what} {name!r}; did you mean {folded[near[0]]!r}?"
    if not names:
        return f"unknown {what} {name!r}; none applies here"
    return f"unknown {what} {name!r}; expected one of {', '.join(names[:16])}{', ...' * (len(names) > 16)}"


def choose(what: str, name: str, options: Mapping[str, T], place: str | None = None) -> T:
    """Look up a name that a user typed."""
    if name not in options:
        raise InputError(unknown(what, name, options), place)
    return options[name]
