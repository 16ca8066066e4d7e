"""Numbers as people type them: either decimal mark, thousands separators, and other minus signs."""

import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

Mark: TypeAlias = Literal[".", ","]

MISSING = frozenset(["", "na", "n/a", "nan", "null", "none", "\\n", "-", "#n/a"])
"""What stands for no value, in lower case."""

_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in b"0123456789.,+-%"}
_TIDY = str.maketrans(
    _FULL_WIDTH | dict.fromkeys("\u2212\u2013", "-") | dict.fromkeys("\u00a0\u202f\u2009\u2019'", " ")
)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    indian = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+|[1-9]\d{{0,2}}(?: \d{{3}})+|{indian}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def read_number(text: str, mark: Mark) -> float | None:
    """The number that `text` spells with this decimal mark, or None. `12%` is 0.12; `(3)` and `3-` are -3."""
    text, factor = text.translate(_TIDY), 1
    if text.startswith("(") and text.endswith(")") and "-" not in text:
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    if text.endswith("%"):
        text, factor = text[:-1].rstrip(), 100
    if not _PATTERNS[mark].fullmatch(text):
        return None
    return float(text.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", ".")) / factor


def marks_shown(cells: Iterable[str]) -> set[Mark]:
    """The decimal marks of the cells that can be read only one way, such as `1,5` or `1,234.5`."""
    shown: set[Mark] = set()
    for cell in cells:
        cell = cell if cell.isascii() else cell.translate(_TIDY)
        if "," in cell or ("." in cell and "." not in shown):
            point, comma = read_number(cell, "."), read_number(cell, ",")
            if (point is None) != (comma is None):
                shown.add("," if point is None else ".")
    return shown
