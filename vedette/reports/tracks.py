"""Patrol routes as GeoJSON (RFC 7946) and GPX 1.1, for maps and handheld receivers."""

import json
from collections.abc import Iterable, Iterator
from typing import Protocol, TypeAlias, runtime_checkable
from xml.sax.saxutils import escape

from vedette.arrays import Array, Floats
from vedette.files import printable

FORMAT = 1

Track: TypeAlias = tuple[int, str, list[str], Floats]
"""The day, the resource, its location at each step, and their longitude and latitude."""


@runtime_checkable
class Tracked(Protocol):
    """A game whose resources move over the ground."""

    def tracks(self, days: Array) -> Iterator[Track]: ...


def as_geojson(tracks: Iterable[Track]) -> Iterator[str]:
    """A line for each team and day, or a point if the day has one step."""
    yield f'{{"type": "FeatureCollection", "format": {FORMAT}, "features": ['
    for number, (day, resource, locations, degrees) in enumerate(tracks):
        shape, points = ("LineString", degrees) if len(degrees) > 1 else ("Point", degrees[0])
        feature = {
            "type": "Feature",
            "properties": {"day": day, "resource": resource, "locations": locations},
            "geometry": {"type": shape, "coordinates": points.tolist()},
        }
        yield f"{',' * bool(number)}\n{json.dumps(feature)}"
    yield "\n]}\n"


def as_gpx(tracks: Iterable[Track]) -> Iterator[str]:
    """A route for each team and day, with a named point for each step."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gpx version="1.1" creator="vedette" xmlns="http://www.topografix.com/GPX/1/1">\n'
    for day, resource, locations, degrees in tracks:
        yield f"  <rte>\n    <name>day {day}, {_text(resource)}</name>\n"
        for step, (name, (longitude, latitude)) in enumerate(
            zip(locations, degrees.tolist(), strict=True), 1
        ):
            place = f'lat="{latitude:.6f}" lon="{(longitude + 180) % 360 - 180:.6f}"'
            yield f"    <rtept {place}><name>{step}: {_text(name)}</name></rtept>\n"
        yield "  </rte>\n"
    yield "</gpx>\n"


def _text(name: str) -> str:
    """Plain ASCII, which survives any terminal's encoding. XML has no way to write two of the code points."""
    safe = escape(printable(name)).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")
    return safe.encode("ascii", "xmlcharrefreplace").decode()
