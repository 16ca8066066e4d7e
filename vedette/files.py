"""Writing files so that nothing is lost, and so that users' text stays text."""

import csv
import io
import json
import os
import re
import secrets
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from vedette.errors import InputError

RESULTS_FOLDER = "vedette-results"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=path) from None


def _check_free(path: Path, overwrite: bool) -> None:
    if path.is_dir():
        raise InputError("is a folder; give the name of a file", file=path)
    if path.exists() and not overwrite:
        raise InputError("already exists; choose another name, or pass --force to replace it", file=path)


def claim(path: Path, overwrite: bool = False) -> None:
    """Refuse an output path that is taken or cannot be written, before any work is done for it."""
    with _writing(path):
        _check_free(path, overwrite)
        nearest = next(folder for folder in path.absolute().parents if os.path.lexists(folder))
        tempfile.TemporaryFile(dir=nearest).close()


def write(path: Path, content: str | bytes | Iterable[str], overwrite: bool = False) -> None:
    """Write the whole file or none of it."""
    with _writing(path):
        _check_free(path, overwrite)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as stream:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    stream.write(piece.encode() if isinstance(piece, str) else piece)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def slug(name: str) -> str:
    """A user's name for something, made safe as part of a file name."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60] or "unnamed"


def new_folder(name: str) -> Path:
    """Make a folder that no earlier command has used."""
    folder = Path(RESULTS_FOLDER, f"{slug(name)}-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}")
    with _writing(folder):
        folder.mkdir(parents=True)
    return folder


def as_json(data: Any) -> str:
    return json.dumps(data, indent=1, allow_nan=False, default=lambda value: value.tolist()) + "\n"


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which a spreadsheet finds no formula: text that would start one gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-?[0-9.]+", cell)
    return "'" * formula + printable(cell)


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would otherwise obey."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda found: ascii(found[0])[1:-1], text)
