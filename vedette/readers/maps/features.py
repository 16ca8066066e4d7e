"""Shapes with their attributes, as every GIS format is read, and the keys that name such a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vedette.errors import InputError, choose
from vedette.readers.source import Source
from vedette.readers.table import listed
from vedette.readers.tables import FileTable
from vedette.schema import Name, parse


class MapFile(FileTable):
    layer: Name | None = None
    crs: Name | None = None
    """The file's projection, which overrules any that the file states."""


@dataclass
class Features:
    shapes: list[Any]
    """A Shapely geometry for each feature, or None."""
    attributes: list[dict[str, str]]
    crs: str | None = None
    """The projection that the file states."""


def map_files(source: Source, value: Any) -> list[tuple[Path, MapFile]]:
    """The files that a path, a pattern, a table with the key `file`, or a list of these stands for."""
    files: list[tuple[Path, MapFile]] = []
    for item in value if isinstance(value, list) else [value]:
        if not isinstance(item, str | dict):
            raise InputError("should be the path of a file, a table with the key 'file', or a list of these")
        spec = parse(MapFile, {"file": item} if isinstance(item, str) else item)
        if "://" in spec.file or spec.file.startswith("/vsi"):
            raise InputError(f"{spec.file!r} is not a local file; download it, and give its path")
        for path in source.paths(spec.file):
            if (path, spec.model_dump(exclude={"file"})) in [
                (other, keys.model_dump(exclude={"file"})) for other, keys in files if other == path
            ]:
                source.note("is named twice, and was read once", path)
            else:
                files.append((path, spec))
    if not files:
        raise InputError("names no file")
    return files


def pick_layer(names: list[str], layer: str | None) -> str:
    if layer is not None:
        return choose("layer", layer, {name: name for name in names}, "layer")
    if not names:
        raise InputError("holds no layer of shapes")
    if len(names) > 1:
        raise InputError(
            f"has {len(names)} layers ({listed(names)}); pick one, as in "
            f'{{ file = "...", layer = "{names[0]}" }}'
        )
    return names[0]


def needs_extra(what: str) -> InputError:
    return InputError(f"reading {what} needs the gis extra; install it with: pip install pyogrio pyproj")
