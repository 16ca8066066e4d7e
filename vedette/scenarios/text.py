"""From a file's bytes to text, and from text to a TOML or JSON document."""

import codecs
import json
import re
import tomllib
from collections.abc import Callable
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


def decode(content: bytes, encoding: str | None = None, note: Callable[[str], None] | None = None) -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8.

    A file in none of those is read in its likeliest Windows code page, if there is a `note` to say so.
    """
    marked = next((name for marks, name in _MARKS if content.startswith(marks)), None)
    head = content[:200]
    if not (marked or encoding) and head.count(0) > len(head) / 4:
        marked = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(marked or encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = f"line {content.count(10, 0, start) + 1}"
        guess = None if marked or encoding or note is None else _code_page(content)
        if guess is None or note is None:
            raise InputError(f"is not {marked or encoding or 'UTF-8'} text; save it as UTF-8", line) from None
        text = content.decode(guess)
        word = re.search(r"\w*[^\x00-\x7f]\w*", text)
        example = f", which gives {word[0][:40]!r} on {line}" if word else ""
        note(f"is not UTF-8, so it was read as {guess}{example}. If that is wrong, set the key 'encoding'")
    if "\0" in text:
        raise InputError("is not a text file")
    return text.lstrip("\ufeff")


def _code_page(content: bytes) -> str | None:
    if re.search(rb"[\xc3\xc5][\x80-\xbf][\x20-\x7e]", content[: 2**20]) and b"\xc3" in content:
        return None  # UTF-8 with a damaged or pasted-in part: no single code page reads it.
    try:
        western = content.decode("cp1252")
        # Western words have few accents. Runs of them, or symbols inside words, mean another code page.
        if not re.search(r"[^\x00-\x7f]{3}|[A-Za-z][\xa1-\xac\xae-\xb3\xb5-\xbf\xd7\xf7][a-z]", western):
            return "cp1252"
    except UnicodeDecodeError:
        pass
    from charset_normalizer import from_bytes

    best = from_bytes(content, cp_isolation=_CODE_PAGES).best()
    return None if best is None else best.encoding


def load_toml(content: bytes) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", decode(content))
    # A Windows path in double quotes would lose its backslashes to TOML's escapes, as in "data\new.csv".
    path = r'(=\s*)"((?:[^"\n\\]*\\)+[^"\n\\]*\.(?:csv|tsv|txt|xlsx|cat|json|geojson|npz|zip))"'
    text = re.sub(path, lambda found: f'{found[1]}"{_forward(found[2])}"', text, flags=re.IGNORECASE)
    document: dict[str, Any] = _load(tomllib.loads, text, "TOML")
    return document


def _forward(path: str) -> str:
    return re.sub(
        r"\\u(?=00[0-9a-fA-F]{2})|\\\\?", lambda found: found[0] if found[0] == "\\u" else "/", path
    )


def load_json(content: bytes) -> Any:
    return _load(json.loads, decode(content), "JSON")


def _load(loads: Callable[[str], Any], text: str, language: str) -> Any:
    too_deep = InputError(f"is nested more than {MOST_DEPTH} levels deep")
    try:
        document = loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"is not valid {language}: {error}") from None
    level: list[Any] = [[document]]
    for _ in range(MOST_DEPTH + 1):
        inside = (value.values() if isinstance(value, dict) else value for value in level)
        level = [value for values in inside for value in values if isinstance(value, dict | list)]
    if level:
        raise too_deep
    return document
