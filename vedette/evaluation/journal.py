"""The folder of a run, and the journal in it that lets a killed run resume."""

import collections
import json
import re
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import vedette
from vedette import files
from vedette.errors import InputError
from vedette.evaluation.records import Cell

FORMAT = 1
JOURNAL = "journal.sqlite"
OUTPUTS = ("results.csv", "summary.csv", "results.json", "report.html")
_PLANS = "plans"
_VERSION = "vedette's version"
_ADVICE = "choose another folder, or pass --force to replace them"


class Journal:
    """Each cell is committed as it finishes. Iterating gives them back in order, one at a time."""

    def __init__(self, folder: Path, database: sqlite3.Connection, size: int) -> None:
        self.folder, self._database, self._size = folder, database, size
        self.version = vedette.__version__
        """The release that began the run."""
        self._replaced: list[Path] = []

    def __iter__(self) -> Iterator[tuple[int, Cell]]:
        for index, record in self._database.execute("SELECT cell, record FROM cells ORDER BY cell"):
            try:
                cell = json.loads(record)
            except (TypeError, ValueError):
                raise sqlite3.DatabaseError(f"cell {index + 1} is cut short") from None
            yield index, cell

    def count(self, failed: bool) -> int:
        return int(
            self._database.execute("SELECT count(*) FROM cells WHERE failed = ?", [failed]).fetchone()[0]
        )

    def pending(self) -> Iterator[int]:
        """The cells that have not run, or that failed."""
        query = "SELECT 1 FROM cells WHERE cell = ? AND NOT failed"
        return (index for index in range(self._size) if not self._database.execute(query, [index]).fetchone())

    def add(self, index: int, cell: Cell) -> None:
        """Save a cell's plans to files of their own, then the rest."""
        while self._replaced:
            self._replaced.pop().unlink(missing_ok=True)
        prefix = f"{index + 1:0{len(str(self._size))}}-" * (self._size > 1)
        paths: dict[str, str] = {}
        for plan in cell["plans"]:
            name = files.slug(plan["defender"])
            # Names may differ only in what a slug drops, and a slug has no underscore.
            name += f"_{len(paths) + 1}" * (f"{_PLANS}/{prefix}{name}.json" in paths.values())
            paths[plan["defender"]] = f"{_PLANS}/{prefix}{name}.json"
            files.write(self.folder / paths[plan["defender"]], plan["text"], overwrite=True)
        defenders = [{**row, "plan": paths.get(row["defender"])} for row in cell["defenders"]]
        record = json.dumps({**cell, "defenders": defenders, "plans": []})
        with self._database:
            self._database.execute(
                "REPLACE INTO cells VALUES (?, ?, ?)", [index, bool(cell["failures"]), record]
            )
            self._database.execute("UPDATE run SET written = 0")

    @property
    def written(self) -> bool:
        """Whether the outputs were made from all the cells now here."""
        return bool(self._database.execute("SELECT written FROM run").fetchone()[0])

    def mark_written(self) -> None:
        with self._database:
            self._database.execute("UPDATE run SET written = 1")

    def _begin(self, identity: Mapping[str, Any], force: bool) -> None:
        """Keep the cells of the same run, and refuse or replace those of another.

        The replacement is committed with the first new cell, so a run that fails at once loses nothing.
        """
        database = self._database
        # The lock is held until the process ends, however it ends.
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA cache_size = -256;"
            "CREATE TABLE IF NOT EXISTS run (identity TEXT, written INTEGER);"
            "CREATE TABLE IF NOT EXISTS cells (cell INTEGER PRIMARY KEY, failed INTEGER, record TEXT);"
        )
        if (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(f"it is damaged: {verdict.splitlines()[-1]}")
        identity = {"the journal's format": FORMAT, **identity}
        if not force and self.count(False) + self.count(True):
            # Reading every cell finds any damage before work is done.
            collections.deque(self, maxlen=0)
            try:
                earlier = dict(json.loads(database.execute("SELECT identity FROM run").fetchone()[0]))
            except (TypeError, ValueError):
                raise sqlite3.DatabaseError("it does not say which run it holds") from None
            self.version = earlier.pop(_VERSION, self.version)
            if changed := _changes(earlier, identity):
                cause = f"holds results from before a change to {', '.join(changed[:5])}; {_ADVICE}"
                raise InputError(cause, file=self.folder)
            return
        plans = {row["plan"] for _, cell in self for row in cell["defenders"]}
        database.execute("DELETE FROM cells")
        database.execute("DELETE FROM run")
        database.execute("INSERT INTO run VALUES (?, 0)", [json.dumps({**identity, _VERSION: self.version})])
        if force:
            ours = [path for path in self.folder.glob(f"{_PLANS}/*") if f"{_PLANS}/{path.name}" in plans]
            self._replaced = [*ours, *(self.folder / name for name in OUTPUTS)]
            for path in self._replaced:
                files.claim(path, overwrite=True)


def _changes(earlier: Mapping[str, Any], identity: Mapping[str, Any]) -> list[str]:
    """What differs. A data file may have moved to another folder, as long as it keeps its name and bytes."""

    def facts(run: Mapping[str, Any]) -> set[tuple[str, Any]]:
        return {(re.sub("^the file .*/", "the file ", key), value) for key, value in run.items()}

    changed = {key for key, _ in facts(earlier) ^ facts(identity)}
    return sorted(changed | {key for key in earlier if identity.get(key, earlier[key]) != earlier[key]})


def _refusal(error: sqlite3.Error, path: Path) -> InputError:
    """Only a journal that is itself damaged is worth removing."""
    code = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
    if code.startswith("SQLITE_BUSY"):
        return InputError("another run is writing to it", file=path.parent)
    if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
        advice = "finished cells are kept, so check the disk's space and permissions, and run it again"
        return InputError(f"cannot be written ({error}); {advice}", file=path)
    return InputError(f"cannot be used ({error}); remove it, or choose another folder", file=path)


@contextmanager
def open_journal(folder: Path, identity: Mapping[str, Any], size: int, force: bool) -> Iterator[Journal]:
    """`identity` is everything that the results depend on, keyed by the words for it in an error."""
    path = folder / JOURNAL
    if folder.exists() and not folder.is_dir():
        raise InputError("is a file; give the name of a folder", file=folder)
    if not force and not path.exists():
        for taken in (name for name in (*OUTPUTS, _PLANS) if (folder / name).exists()):
            raise InputError(f"already holds results ({taken}); {_ADVICE}", file=folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=folder) from None
    database, unused = None, False
    try:
        database = sqlite3.connect(path, timeout=0)
        journal = Journal(folder, database, size)
        journal._begin(identity, force)
        try:
            yield journal
        finally:
            database.rollback()
            unused = not journal.count(False) + journal.count(True)
    except sqlite3.Error as error:
        raise _refusal(error, path) from None
    finally:
        if database is not None:
            database.close()
        if unused:
            path.unlink()
            with suppress(OSError):
                folder.rmdir()
