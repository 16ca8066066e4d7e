"""The folder that a training writes to."""

from os import PathLike
from pathlib import Path

from vedette.errors import InputError

_WRITTEN = ("checkpoint.npz", "attacker.json", "defender.json", "population.json", "report.html", "seed-*")


def checked_folder(out: str | PathLike[str] | None, resume: bool, progress: str | Path) -> Path | None:
    """`progress` is the file within it from which the run would resume."""
    if out is None:
        if resume:
            raise InputError("needs the folder to resume from; give it with --out", "resume")
        return None
    folder = Path(out)
    if folder.is_file():
        raise InputError("is a file; give the name of a folder", file=folder)
    if resume and not (folder / progress).is_file():
        raise InputError(f"has no {progress} to resume from", file=folder)
    if not resume and any(path for name in _WRITTEN for path in folder.glob(name)):
        raise InputError("holds earlier work; pass --resume to go on, or choose another", file=folder)
    return folder
