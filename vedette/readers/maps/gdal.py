"""Shapefiles and GeoPackages, through GDAL.

GDAL follows URLs and virtual files, and picks its driver by a file's content. So it sees only copies under
names of our own, whose first bytes have shown them to be one of these two formats.
"""

import io
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from vedette.errors import InputError
from vedette.readers.maps.features import Features, needs_extra, pick_layer
from vedette.readers.source import MOST_BYTES

SIDE_FILES = (".shx", ".dbf", ".prj", ".cpg")


def unzip(content: bytes, suffixes: tuple[str, ...]) -> dict[PurePosixPath, bytes]:
    """The members of an archive that have these suffixes, without the shadows that macOS adds."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            paths = {member: PurePosixPath(member.filename) for member in archive.infolist()}
            wanted = [m for m, p in paths.items() if p.suffix.lower() in suffixes and p.name[:2] != "._"]
            if sum(member.file_size for member in wanted) > MOST_BYTES:
                raise InputError(f"unpacks to more than {MOST_BYTES // 2**20} MB, which is the limit")
            return {paths[member]: archive.read(member) for member in wanted}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise InputError(f"is not a readable zip archive ({error})") from None


def read_zipped(content: bytes, layer: str | None, note: Callable[[str], None]) -> Features:
    members = unzip(content, (".shp", *SIDE_FILES))
    mains = [path for path in members if path.suffix.lower() == ".shp"]
    if not mains:
        raise InputError("holds no shapefile; unpack it, and name the file that is inside")
    distinct = len({path.stem for path in mains}) == len(mains)
    layers = {path.stem if distinct else str(path.with_suffix("")): path for path in mains}
    stem = str(layers[pick_layer(list(layers), layer)].with_suffix("")).lower()
    parts = {p.suffix.lower(): part for p, part in members.items() if str(p.with_suffix("")).lower() == stem}
    return read_shapefile(parts, note)


def read_shapefile(parts: dict[str, bytes], note: Callable[[str], None]) -> Features:
    """`parts` holds the bytes of each of the shapefile's files, by its suffix."""
    if not parts[".shp"].startswith(b"\x00\x00\x27\x0a"):
        raise InputError("is not a shapefile, whatever its name says")
    if ".shx" not in parts:
        raise InputError("has no .shx file beside it; a shapefile needs its .shx, .dbf and .prj files too")
    if len(parts[".shp"]) < 2 * int.from_bytes(parts[".shp"][24:28], "big"):
        raise InputError("is cut short; copy or export it again")
    features = _read(parts, ".shp", "a shapefile", "ESRI Shapefile", None, note)
    if ".prj" in parts and features.crs is None:
        features.crs = parts[".prj"].decode("utf-8-sig", "replace").strip() or None
    return features


def read_geopackage(content: bytes, layer: str | None, note: Callable[[str], None]) -> Features:
    if not content.startswith(b"SQLite format 3\x00") or content[68:70] != b"GP":
        raise InputError("is not a GeoPackage, whatever its name says")
    features = _read({".gpkg": content}, ".gpkg", "a GeoPackage", "GPKG", layer, note)
    if features.crs and "undefined" in features.crs[:60].lower():
        features.crs = None
    return features


def _read(
    parts: dict[str, bytes], main: str, what: str, driver: str, layer: str | None, note: Callable[[str], None]
) -> Features:
    import shapely

    try:
        import pyogrio
    except ImportError:
        raise needs_extra(what) from None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for suffix, content in parts.items():
            Path(folder, f"layer{suffix}").write_bytes(content)
        path = str(Path(folder, f"layer{main}"))
        try:
            name = pick_layer([str(name) for name, kind in pyogrio.list_layers(path) if kind], layer)
            if pyogrio.read_info(path, layer=name)["driver"] != driver:
                raise InputError(f"is not {what}, whatever its name says")
            about, _, binary, columns = pyogrio.raw.read(
                path, layer=name, force_2d=True, datetime_as_string=True
            )
            shapes = list(shapely.from_wkb(binary))
        except InputError:
            raise
        except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
            raise InputError(f"cannot be read as {what} ({str(error).replace(folder, '')})") from None
    for warning in [warning for warning in caught if warning.category is RuntimeWarning][:3]:
        note(f"GDAL warns: {str(warning.message).replace(folder, '')}")
    fields = dict(zip(about["fields"], columns, strict=True))
    rows = [{str(name): _text(cells[row]) for name, cells in fields.items()} for row in range(len(shapes))]
    return Features(shapes, rows, about["crs"])


def _text(cell: Any) -> str:
    return "" if cell is None or cell != cell else str(cell).strip()
