"""Routes, stations and sorties as GeoJSON (RFC 7946) and GPX 1.1, for maps and handheld receivers."""

from collections.abc import Iterator
from datetime import UTC
from typing import Any
from xml.sax.saxutils import escape

from vedette.files import printable
from vedette.reports.orders.duties import SEARCH, Duties, Duty, Stop
from vedette.reports.orders.geometry import Geometry, collection, line

_LISTED = {"locations": "location", "steps": "step", "times": "time", "activities": "activity"}
"""The properties of a route that have an entry for each stop, and their columns."""
_UNSAID = {"day", "resource", "location", "step", "longitude", "latitude"}
"""The columns that a GPX point gives in its name or its position."""


def as_geojson(duties: Duties) -> Iterator[str]:
    """A line for each team and day, and a point for each station, each sortie and each day of one step."""
    return collection(feature for duty in duties for feature in _features(duty))


def _features(duty: Duty) -> Iterator[tuple[dict[str, Any], Geometry]]:
    if duty.walks:
        rows = [stop.row for stop in duty.stops]
        shared = {key: rows[0][key] for key in ("day", "resource", "date") if key in rows[0]}
        listed = {key: [row[column] for row in rows] for key, column in _LISTED.items() if column in rows[0]}
        yield shared | listed, line([[row["longitude"], row["latitude"]] for row in rows])
        return
    for row, _ in _stations(duty):
        properties: dict[str, Any] = {
            key: None if value == "" else value for key, value in row.items() if key != "step"
        }
        yield properties, line([[properties.pop("longitude"), properties.pop("latitude")]])


def _stations(duty: Duty) -> list[Stop]:
    """A ranger who keeps her station has a row for every step, and the first stands for them all."""
    return duty.stops[:1] if duty.stops[0].row.get("step") else duty.stops


def as_gpx(duties: Duties) -> Iterator[str]:
    """A waypoint for each station, sortie and searched cell, and then a route for each team and day."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gpx version="1.1" creator="vedette" xmlns="http://www.topografix.com/GPX/1/1">\n'
    walked = False
    for duty in duties:
        walked |= duty.walks
        yield from (f"  {_point('wpt', stop, name)}\n" for stop, name in _waypoints(duty))
    for duty in duties if walked else ():
        yield f"  <rte>\n    <name>{_text(duty.title)}</name>\n"
        for stop in duty.stops:
            name = f"{stop.row['step']}: {stop.row['location']}"
            yield f"    {_point('rtept', stop, name)}\n"
        yield "  </rte>\n"
    yield "</gpx>\n"


def _waypoints(duty: Duty) -> Iterator[tuple[Stop, str]]:
    if not duty.walks:
        for stop in _stations(duty):
            sortie = f", sortie {stop.row['sortie']}" if stop.row.get("sortie") else ""
            grounded = ", does not fly" * (stop.row.get("sortie") == 0)
            yield stop, f"{duty.title}{sortie}{grounded}: {stop.row['location']}"
        return
    searched = set()
    for stop in duty.stops:
        if stop.row.get("activity") == SEARCH and stop.row["location"] not in searched:
            searched.add(stop.row["location"])
            yield stop, f"{duty.title}: search {stop.row['location']}"


def _point(tag: str, stop: Stop, name: str) -> str:
    """GPX times are in UTC, so a time with no offset appears only in the description."""
    row, moment = stop
    place = f'lat="{row["latitude"]:.6f}" lon="{(row["longitude"] + 180) % 360 - 180:.6f}"'
    time = ""
    if moment is not None and moment.utcoffset() is not None:
        time = f"<time>{moment.astimezone(UTC).replace(tzinfo=None).isoformat('T', 'seconds')}Z</time>"
    said = [
        f"{key.replace('_', ' ')}: {cell}" for key, cell in row.items() if key not in _UNSAID and cell != ""
    ]
    description = f"<desc>{_text('; '.join(said))}</desc>" if said else ""
    return f"<{tag} {place}>{time}<name>{_text(name)}</name>{description}</{tag}>"


def _text(name: str) -> str:
    """Plain ASCII, which survives any terminal's encoding. XML has no way to write two of the code points."""
    safe = escape(printable(name)).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")
    return safe.encode("ascii", "xmlcharrefreplace").decode()
