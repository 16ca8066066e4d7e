"""Access to the files that a scenario names."""

import glob
import hashlib
import os
import posixpath
import re
from collections.abc import Callable, Collection, Hashable, Iterable
from difflib import get_close_matches
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from typing import Any, Self, TypeVar

from vedette.errors import InputError

T = TypeVar("T")

MOST_BYTES = 512 * 2**20
_ABSOLUTE = re.compile(r"[~/\\]|[A-Za-z]:")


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


def portable(path: PurePath) -> Any:
    """The same path in a form that any operating system can unpickle."""
    return PureWindowsPath(path) if isinstance(path, PureWindowsPath) else PurePosixPath(path)


class Source:
    """Reads each file once and keeps its bytes, so a scenario can move to a machine without them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.notes: list[str] = []
        """What was skipped, assumed or guessed while reading. Every command shows these."""
        self.keys: list[str] = []
        """Lines of TOML that would settle what was guessed."""
        self.files: dict[Path, bytes] = {}
        self._located: dict[str, Path] = {}
        """Where each name led on the machine that first read it. Another may have another home."""
        self._from_python: frozenset[str] = frozenset()
        self._matches: dict[str, list[Path]] = {}
        self._namesakes: dict[str, list[str]] = {}
        self._parsed: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {
            **self.__dict__,
            "folder": portable(self.folder),
            "files": {portable(path): content for path, content in self.files.items()},
            "_located": {name: portable(path) for name, path in self._located.items()},
            "_matches": {name: list(map(portable, paths)) for name, paths in self._matches.items()},
            "_parsed": {},
        }

    def given(self, names: Iterable[str]) -> Self:
        """The same source, in which these names came from Python, and so lead from the working folder."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._from_python = self._from_python | (new := set(names))
        other._located = {name: path for name, path in self._located.items() if name not in new}
        other._matches = {name: paths for name, paths in self._matches.items() if name not in new}
        return other

    def path(self, name: str) -> Path:
        """A path as a scenario writes it: relative to the scenario, with either kind of slash."""
        if "\0" in name:
            raise InputError(f"{name!r} is not a path")
        if name not in self._located:
            written = os.path.expanduser(name.replace("\\", "/"))
            beside = self.folder / written
            # A name from Python that is found only beside the scenario is taken from there.
            working = name in self._from_python and (_found(Path(written)) or not _found(beside))
            self._located[name] = Path(written) if working else beside
        return self._located[name]

    def paths(self, pattern: str) -> list[Path]:
        """The files that a name with `*` stands for, in order."""
        if "*" not in pattern:
            return [self.path(pattern)]
        if pattern not in self._matches:
            self._matches[pattern] = _found(self.path(pattern))
        if not self._matches[pattern]:
            raise InputError(f"no file matches {pattern!r}")
        return self._matches[pattern]

    def beside(self, path: Path, suffixes: Collection[str]) -> list[Path]:
        """The files in the same folder with the same stem and one of these suffixes, in any case."""
        if (key := path.as_posix()) not in self._namesakes:
            near = _found(path.with_name("*"))
            self._namesakes[key] = [other.name for other in near if other.stem.lower() == path.stem.lower()]
        found = map(path.with_name, self._namesakes[key])
        return [other for other in found if other.suffix.lower() in suffixes]

    def read(self, path: Path) -> bytes:
        if path not in self.files:
            self.files[path] = read_bytes(Path(path))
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

    def labels(self) -> dict[Path, str]:
        """What to call each file in results: its path from the scenario if so written, or else its name.

        A name gets as many of its folders as it takes to tell it from the others.
        """
        labels = {}
        for name, located in self._located.items():
            for path in [*self._matches.get(name, ()), located]:
                if not _ABSOLUTE.match(name):
                    inside = path.relative_to(self.folder) if path.is_relative_to(self.folder) else path
                    labels[path] = posixpath.normpath(inside.as_posix())
        for path, label in list(labels.items()):
            for name in self._namesakes.get(path.as_posix(), ()):
                if (side := path.with_name(name)) in self.files:
                    labels[side] = posixpath.join(posixpath.dirname(label), name)
        known = {*self._located.values(), *self.files}
        for path in known - labels.keys():
            ends = (path.parts[-count:] for count in range(1, len(path.parts)))
            alone = (end for end in ends if sum(other.parts[-len(end) :] == end for other in known) == 1)
            labels[path] = "/".join(next(alone, path.parts[1:]))
        return labels

    def private_paths(self) -> dict[str, str]:
        """Each way in which a file's place on this machine may be spelt, and the label to show instead."""
        labels = self.labels()
        written = {name: labels[path] for name, path in self._located.items() if _ABSOLUTE.match(name)}
        return written | {str(path): label for path, label in labels.items() if path.is_absolute()}

    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file read, by its label."""
        labels = self.labels()
        return {
            labels[path]: hashlib.sha256(content).hexdigest() for path, content in sorted(self.files.items())
        }


def _found(pattern: PurePath) -> list[Path]:
    """The files that a path stands for. Only `*` is special in it."""
    return sorted(map(Path, glob.glob("*".join(map(glob.escape, str(pattern).split("*"))))))
