"""The scenarios that ship with the package."""

from pathlib import Path

from vedette import kinds
from vedette.errors import InputError, choose

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the folder inside the package; a checkout has it at the top.
FOLDER = _PACKAGE / "builtin" if (_PACKAGE / "builtin").is_dir() else _PACKAGE.parent / "scenarios"


def built_in() -> dict[str, Path]:
    """Each scenario by name: `border-uav`, `papers/...`, `starters/...`."""
    paths = sorted(FOLDER.rglob("*.toml"), key=lambda path: (len(path.parts), path))
    return {path.relative_to(FOLDER).with_suffix("").as_posix(): path for path in paths}


def starter(kind: str) -> Path:
    """The commented file that `vedette new` prints."""
    path = Path(choose("kind", kind, kinds.every()).starter or FOLDER / "starters" / f"{kind}.toml")
    if not path.is_file():
        raise InputError(f"the kind {kind!r} was registered with no starter file")
    return path
