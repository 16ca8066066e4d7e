"""KML and GPX, which are always in WGS 84.

They are not given to GDAL, whose KML drivers differ from one build to the next and may follow links.
"""

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from vedette.errors import InputError
from vedette.readers.maps.features import Features, pick_layer
from vedette.readers.maps.gdal import unzip

_WGS_84 = "EPSG:4326"


def read_kmz(content: bytes, layer: str | None) -> Features:
    documents = list(unzip(content, (".kml",)).values())
    if len(documents) != 1:
        raise InputError(f"holds {len(documents)} KML files, not one; unpack it, and name those to read")
    return read_kml(documents[0], layer)


def read_kml(content: bytes, layer: str | None) -> Features:
    """Each folder that holds placemarks is a layer."""
    root = _parse(content, "kml")
    if root.find(".//NetworkLink") is not None:
        raise InputError("has a network link, which is never followed; save the places themselves as KML")
    layers: dict[str, list[Element]] = {}
    for folder in root.iter():
        if marks := folder.findall("Placemark"):
            layers.setdefault(_text(folder, "name") or "unnamed", []).extend(marks)
    features = Features([], [], _WGS_84)
    for number, mark in enumerate(layers[pick_layer(list(layers), layer)], 1):
        about = {"name": _text(mark, "name"), "timestamp": _text(mark, "TimeStamp/when")}
        about |= {data.get("name", ""): _text(data, "value") for data in mark.iter("Data")}
        about |= {data.get("name", ""): _text(data, ".") for data in mark.iter("SimpleData")}
        try:
            for shape, time in list(_kml_shapes(mark)) or [(None, "")]:
                features.shapes.append(shape)
                features.attributes.append({k: v for k, v in about.items() if v} | _timed(time))
        except ValueError as error:
            raise InputError(f"has bad coordinates ({error})", f"placemark {number}") from None
    return features


def _kml_shapes(mark: Element) -> Iterator[tuple[Any, str]]:
    import shapely

    def points(node: Element, least: int) -> list[tuple[float, float]]:
        tuples = re.sub(r"\s*,\s*", ",", _text(node, ".//coordinates")).split()
        if len(tuples) < least:
            raise ValueError("there are too few positions")
        return [_position(part.split(",")) for part in tuples]

    shapes = [shapely.Point(points(node, 1)[0]) for node in mark.iter("Point")]
    shapes += [shapely.LineString(points(node, 2)) for node in mark.iter("LineString")]
    for node in mark.iter("Polygon"):
        holes = [points(ring, 3) for ring in node.findall("innerBoundaryIs/LinearRing")]
        shapes += [shapely.Polygon(points(outer, 3), holes) for outer in node.findall("outerBoundaryIs")]
    if shapes:
        yield shapely.GeometryCollection(shapes), ""
    for track in mark.iter("Track"):
        fixes = [_text(node, ".") for node in track.findall("coord")]
        times = [_text(node, ".") for node in track.findall("when")] or [""] * len(fixes)
        for fix, time in zip(fixes, times, strict=True):
            yield shapely.Point(_position(fix.split())) if fix else None, time


def read_gpx(content: bytes, layer: str | None, dimension: int) -> Features:
    """The layers are waypoints, routes and tracks. The last two give points, lines or closed rings."""
    import shapely

    root = _parse(content, "gpx")
    runs = {
        "waypoints": [(node, [node]) for node in root.findall("wpt") if dimension == 0],
        "routes": [(node, node.findall("rtept")) for node in root.findall("rte")],
        "tracks": [(n, part.findall("trkpt")) for n in root.findall("trk") for part in n.findall("trkseg")],
    }
    features = Features([], [], _WGS_84)
    name = pick_layer([name for name, found in runs.items() if found], layer)
    for number, (owner, nodes) in enumerate(runs[name], 1):
        about = {key: _text(owner, key) for key in ("name", "type", "sym", "desc") if _text(owner, key)}
        try:
            points = [_position([node.get("lon", ""), node.get("lat", "")]) for node in nodes]
        except ValueError as error:
            raise InputError(f"has bad coordinates ({error})", f"{name}, number {number}") from None
        if dimension == 0:
            features.shapes += map(shapely.Point, points)
            features.attributes += [about | _timed(_text(node, "time")) for node in nodes]
        elif len(points) > dimension:
            line = shapely.LineString(points)
            if dimension == 2 and math.dist(points[0], points[-1]) > 0.05 * line.length:
                raise InputError("does not end where it began, so it is no area", f"{name}, number {number}")
            features.shapes.append(shapely.Polygon(points) if dimension == 2 else line)
            features.attributes.append(about)
    return features


def _parse(content: bytes, kind: str) -> Element:
    """The document, without its namespaces."""
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise InputError(f"declares XML entities, which {kind.upper()} has no use for")
    try:
        root = ElementTree.fromstring(content.lstrip())
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"is not valid {kind.upper()} ({error})") from None
    for node in root.iter():
        node.tag = node.tag.rpartition("}")[2]
    if root.tag != kind:
        raise InputError(f"is not {kind.upper()}: it begins with <{root.tag[:40]}>")
    return root


def _position(parts: list[str]) -> tuple[float, float]:
    if len(parts) not in (2, 3) or not all(math.isfinite(float(part)) for part in parts[:2]):
        raise ValueError(f"{','.join(parts)[:60]!r} is not a longitude and a latitude")
    return float(parts[0]), float(parts[1])


def _text(node: Element, path: str) -> str:
    return (node.findtext(path) or "").strip()


def _timed(time: str) -> dict[str, str]:
    return {"timestamp": time} if time else {}
