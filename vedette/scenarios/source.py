"""Access to the files that a scenario names."""

import glob
import hashlib
import os
from collections.abc import Callable, Hashable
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
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", file=path) from None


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
