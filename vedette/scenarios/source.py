"""Access to the files that a scenario names."""

import glob
import hashlib
import os
import re
from collections.abc import Callable, Hashable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from vedette.errors import InputError

T = TypeVar("T")

MOST_BYTES = 512 * 2**20


def read_bytes(path: Path, limit: int = MOST_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(
                "is a folder, not a file" if path.is_dir() else "is not a regular file", file=path
            )
        if (size := path.stat().st_size) > limit:
            raise InputError(f"is {size / 2**20:,.0f} MB; the limit is {limit / 2**20:,.0f} MB", file=path)
        return path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        hint = _hint(path) if isinstance(error, FileNotFoundError) else ""
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}{hint}", file=path) from None


def _hint(missing: Path) -> str:
    """A scenario from Windows may name a drive, or spell a name in another case."""
    if os.name != "nt" and any(re.fullmatch("[A-Za-z]:", part) for part in missing.parts):
        return "; it names a Windows drive, so give the path from the scenario's folder instead"
    absent = next((part for part in [*reversed(missing.parents), missing] if not part.exists()), missing)
    try:
        names = {name.casefold(): name for name in os.listdir(absent.parent)[:5000]}
    except OSError:
        return ""
    near = get_close_matches(absent.name.casefold(), names, n=1, cutoff=0.85)
    return f"; did you mean {names[near[0]]!r}?" if near and names[near[0]] != absent.name else ""


class Source:
    """Reads each file once and keeps its bytes, so a scenario can move to a machine without them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.notes: list[str] = []
        """What was skipped, assumed or guessed while reading. Every command shows these."""
        self.files: dict[Path, bytes] = {}
        self._matches: dict[str, list[Path]] = {}
        self._parsed: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_parsed": {}}

    def path(self, name: str) -> Path:
        """A path as a scenario writes it: relative to the scenario, with either kind of slash."""
        if "\0" in name:
            raise InputError(f"{name!r} is not a path")
        return self.folder / os.path.expanduser(name.replace("\\", "/"))

    def paths(self, pattern: str) -> list[Path]:
        """The files that a name with `*` stands for, in order."""
        if "*" not in pattern:
            return [self.path(pattern)]
        if pattern not in self._matches:
            wanted = "*".join(map(glob.escape, str(self.path(pattern)).split("*")))
            self._matches[pattern] = sorted(map(Path, glob.glob(wanted)))
        if not self._matches[pattern]:
            raise InputError(f"no file matches {pattern!r}")
        return self._matches[pattern]

    def read(self, path: Path) -> bytes:
        if path not in self.files:
            self.files[path] = read_bytes(path)
        return self.files[path]

    def once(self, key: Hashable, parse: Callable[[], T]) -> T:
        """Parse something on first use, so that variants of a scenario share the work."""
        if key not in self._parsed:
            self._parsed[key] = parse()
        parsed: T = self._parsed[key]
        return parsed

    def note(self, text: str, file: Path | None = None) -> None:
        text = text if file is None else f"{file.name}: {text}"
        if text not in self.notes:
            self.notes.append(text)

    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file read, by its path from the scenario."""
        return {
            Path(os.path.relpath(path, self.folder)).as_posix(): hashlib.sha256(content).hexdigest()
            for path, content in sorted(self.files.items())
        }
