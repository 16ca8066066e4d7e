"""From a file's bytes to text, and from text to a TOML or JSON document."""

import codecs
import json
import re
import tomllib
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from vedette.errors import InputError

MOST_DEPTH = 32

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950"]
_SYMBOL = "[\xa1-\xa9\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbf\xd7\xf7\u02c6-\u02dd]"
_UNLIKE_WESTERN = re.compile(
    rf"[^\W\d_\x00-\x7f]{{3}}|[^\x00-\x7f]{{4}}|[A-Za-z]{_SYMBOL}[^\W\d_]|[\xa3\xa5\xaf][^\W\d_]"
    r"|[a-z][\u0152\u0178\u017d]|[\xd0\xdd\xde\xf0\xfd\xfe]|\xec[a-z]"
)
"""Runs of accents, symbols in a word, and rare letters in the places of common Turkish and Czech ones."""

_TOO_DEEP = f"is nested more than {MOST_DEPTH} levels deep"
_DEEP_KEY = re.compile(r"""(?:^|[{,\[])(?:[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.){200}""", re.M)
_WINDOWS_PATH = re.compile(
    r"(?P<before>(?P<prose>\b(?:name|description)[ \t]*=)?(?(prose)|[=,\[])\s*+)"
    r'"(?P<path>(?:[^"\n\\]*+\\)++[^"\n\\]*\.(?:[ct]sv|txt|tab|dat|xls[xm]|cat|json|geojson|npz|zip))"',
    re.IGNORECASE,
)
_ADVICE = {
    "\u201c\u201d\u201e\u2018\u2019": "that line has curly quotes, so type straight ones",
    "\u00a0\u200b\u202f\u3000": "that line has a no-break or invisible space, so type it again",
    "\\": "write a path with forward slashes, or in single quotes",
}


def decode(content: bytes, encoding: str | None = None, note: Callable[[str], None] | None = None) -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8.

    A file in none of those is read in a Windows code page, if one stands out and `note` can say so.
    """
    marked = next((name for marks, name in _MARKS if content.startswith(marks)), None)
    head = content[:200]
    if not (marked or encoding) and head.count(0) > len(head) / 4:
        marked = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(marked or encoding or "utf-8")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = f"line {content.count(10, 0, start) + 1}"
        if marked or encoding or note is None or _is_damaged(content, start):
            raise InputError(f"is not {marked or encoding or 'UTF-8'} text; save it as UTF-8", line) from None
        guess = _code_page(content, start)
        if guess is None:
            raise InputError(f"is not UTF-8 text. {_choices(content, start)}", line) from None
        text = content.decode(guess)
        note(
            f"is not UTF-8, so it was read as {guess}, which gives {_word(content, start, guess)!r} "
            f"on {line}. If that is wrong, set the key 'encoding'"
        )
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}") from None
    if (nul := text.find("\0")) >= 0:
        raise InputError(
            "holds a NUL character, so it is not plain text", f"line {text.count(chr(10), 0, nul) + 1}"
        )
    return text.lstrip("\ufeff")


def _sample(content: bytes, start: int) -> bytes:
    """The cells with more than ASCII in them. The rest would drown what these say of the code page."""
    first = max(0, start - 2**19)
    cells = re.split(rb'[,;\t\r\n"]', content[first : start + 2**19])
    whole = cells[first > 0 : None if start + 2**19 >= len(content) else -1]
    return b"\n".join(dict.fromkeys(cell for cell in whole if not cell.isascii()))


def _is_damaged(content: bytes, start: int) -> bool:
    """Whether it is binary, or UTF-8 with a broken or pasted-in part, which no code page reads."""
    lossy = _sample(content, start).decode("utf-8", "replace")
    mostly = len(re.findall(r"[^\x00-\x7f\ufffd]", lossy)) > 2 * lossy.count("\ufffd")
    return mostly or bool(
        re.search(rb"\0|[A-Za-z][\xc3\xc5][\x80-\xbf][\x00-\x7e]|\n\xc3[\x80-\x9f][a-z]", content)
    )


def _code_page(content: bytes, start: int) -> str | None:
    sample = _sample(content, start)
    if _reads(content, "cp1252") and not _UNLIKE_WESTERN.search(sample.decode("cp1252")):
        return "cp1252"
    from charset_normalizer import from_bytes

    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES, preemptive_behaviour=False))
    # On a few short names the ranking is a toss-up, and a wrong name is worse than a question.
    clear = matches and all(matches[0].coherence > other.coherence + 0.1 for other in matches[1:])
    return matches[0].encoding if clear and _reads(content, matches[0].encoding) else None


def _word(content: bytes, start: int, page: str) -> str:
    """The word around the first byte that is not UTF-8."""
    first = max(0, start - 12)
    before = re.split(rb'[\s,;"]', content[first:start])[-1]
    return (before + re.split(rb'[\s,;"]', content[start : start + 12])[0]).decode(page, "ignore")


def _choices(content: bytes, start: int) -> str:
    readings: dict[str, list[str]] = {}
    for page in (*_CODE_PAGES, "cp850", "mac_roman"):
        if _reads(content, page):
            readings.setdefault(_word(content, start, page), []).append(page)
    options = ", ".join(f"{'/'.join(pages)} ({word})" for word, pages in readings.items())
    return f"Save it as UTF-8, or set the key 'encoding' to the one that spells this word rightly: {options}"


def _reads(content: bytes, page: str) -> bool:
    try:
        content.decode(page)
    except UnicodeError:
        return False
    return True


def load_toml(content: bytes) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", decode(content))
    # The parser takes quadratic time over the first, and Python cannot even print the second.
    if _DEEP_KEY.search(text):
        raise InputError(_TOO_DEEP)
    if re.search(r"[=,\[]\s*+0[xob][0-9a-fA-F_]{400}", text):
        raise InputError("holds a number of more than 400 digits")
    if "\\" in text:
        text = _WINDOWS_PATH.sub(_forward, text)
    document: dict[str, Any] = _load(tomllib.loads, text, "TOML")
    return document


def _forward(found: re.Match[str]) -> str:
    """A Windows path in double quotes would lose its backslashes to TOML's escapes, as in "data\\new.csv"."""
    if found["prose"]:
        return found[0]
    path = found["path"]
    share = re.match(r"\\\\[^\\]+\\[^\\]", path) is not None
    return f'{found["before"]}"' + "/" * share + re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", path) + '"'


def load_json(content: bytes, strict: bool = True) -> Any:
    """Without `strict`, for files whose text is of no interest, it takes bad bytes and repeated keys."""
    if strict:
        return _load(partial(json.loads, object_pairs_hook=_distinct), decode(content), "JSON")
    try:
        text = decode(content)
    except InputError:
        text = content.decode(errors="replace").lstrip("\ufeff")
    return _load(json.loads, text, "JSON")


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        raise ValueError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} is given twice")
    return table


def _advice(text: str, message: str) -> str:
    """The likely cause of a syntax error, where an editor makes it hard to see."""
    number = re.search(r"\bline (\d+)", message)
    line = text.split("\n", int(number[1]))[int(number[1]) - 1] if number else ""
    return next(
        (f"; {advice}" for marks, advice in _ADVICE.items() if any(mark in line for mark in marks)), ""
    )


def _load(loads: Callable[[str], Any], text: str, language: str) -> Any:
    too_deep = InputError(_TOO_DEEP)
    try:
        document = loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"is not valid {language}: {error}{_advice(text, str(error))}") from None
    level: list[Any] = [[document]]
    for _ in range(MOST_DEPTH + 1):
        inside = (value.values() if isinstance(value, dict) else value for value in level)
        level = [value for values in inside for value in values if isinstance(value, dict | list)]
    if level:
        raise too_deep
    return document
