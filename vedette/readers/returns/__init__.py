"""Election results as they are published: long files, wide files and PrefLib ballots."""

from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from vedette.errors import InputError, located
from vedette.readers.returns.exports import ALL_RESULTS, export_of
from vedette.readers.returns.keys import Counts, Record, ResultsFile, listed
from vedette.readers.returns.layouts import read_records
from vedette.readers.returns.preflib import read_ballots
from vedette.readers.returns.sheet import Sheet
from vedette.readers.returns.tally import Race, Tallies, plain
from vedette.readers.source import Source
from vedette.readers.tables import Layout, read_table
from vedette.schema import parse

__all__ = ["Tallies", "read_returns", "read_tallies"]


def read_tallies(source: Source, value: Any, key: str = "tallies") -> Tallies:
    """The race under a scenario's `key`. What is skipped or assumed goes to `source.notes`."""
    return read_returns(source, value, key)[0]


def read_returns(source: Source, value: Any, key: str) -> tuple[Tallies, bool | None]:
    """The same, and whether totals bear it out. That is None for rows that are typed into the scenario."""
    if isinstance(value, list):
        return _inline(source, value, key), None
    with located(key):
        if not isinstance(value, str | dict):
            raise InputError("should be a list of rows, the path of a file, or a table with the key 'file'")
        spec = parse(ResultsFile, {"file": value} if isinstance(value, str) else value)
        paths = source.paths(spec.file)
    return source.once(("tallies", spec.model_dump_json()), lambda: _files(source, paths, spec, key))


def _files(source: Source, paths: list[Path], spec: ResultsFile, key: str) -> tuple[Tallies, bool]:
    files, sheets = [], []
    for path in paths:
        note = partial(source.note, file=path)
        if path.suffix.lower() != ".cat":
            sheets.append(Sheet(source, path, spec, key, note))
            files.append(read_records(sheets[-1]))
            continue
        if spec.where or spec.columns.model_fields_set:
            raise InputError("'where' and 'columns' do not apply to PrefLib ballots", key)
        files.append(read_ballots(path, source.read(path), spec.encoding, note))
        if odd := {record.candidate for record in files[-1]} ^ {record.candidate for record in files[0]}:
            note(f"{listed(sorted(odd))} are not on both this ballot and the first")
    where = paths[0] if len(paths) == 1 else source.path(spec.file)
    seats = spec.seats or max((sheet.seats or 0 for sheet in sheets), default=0)
    summary = _summary(source, sheets[0], key) if len(sheets) == len(paths) == 1 else {}
    race = Race(spec, partial(source.note, file=where), seats, summary)

    def keys() -> list[str]:
        columns = sheets[0].read_as if sheets and all(s.read_as == sheets[0].read_as for s in sheets) else {}
        if "candidates" in columns:
            columns = {**columns, "candidates": [h for h in columns["candidates"] if h not in race.figures]}
        return spec.block(
            key, columns=columns, skip=[*spec.skip, *race.skipped], rename=spec.rename | race.joined
        )

    try:
        with located(file=where):
            tallies = race.tallies(_joined(files), published=bool(sheets))
    except InputError as error:
        error.keys = keys()
        raise
    source.keys += keys() if keys() != spec.block(key) else []
    return tallies, race.verified


def _joined(files: list[list[Record]]) -> list[Record]:
    """Where files share a unit's name, each unit's name starts with its file's."""
    places = [{record.place for record in records} for records in files]
    depth = max(len(records[0].place) for records in files)
    clash = len(set().union(*places)) < sum(map(len, places))
    records = [record for records in files for record in records]
    for record in records if len(files) > 1 else ():
        assert record.file is not None
        record.place = (record.file.stem,) * clash + ("",) * (depth - len(record.place)) + record.place
    return records


def _summary(source: Source, sheet: Sheet, key: str) -> dict[str, int]:
    """An All Results workbook has its totals on another sheet, unless `where` picks only some precincts."""
    totals = Counter[str]()
    if export_of(sheet) is ALL_RESULTS and sheet.spec.sheet is not None:
        spec = sheet.spec.model_copy(update={"sheet": "Summary Results"})
        with suppress(InputError):
            other = Sheet(source, sheet.path, spec, key, lambda _: None)
            names = other.columns[other.find("Ballot Name", "candidate")[0]]
            for name, votes in zip(
                names, other.counts(other.find("Total", "votes")[0], range(len(names))), strict=True
            ):
                totals[spec.rename.get(name, name)] += votes
    return totals


def _inline(source: Source, rows: list[Any], key: str) -> Tallies:
    """Rows typed into a scenario are taken as they stand: long ones, or wide ones with a key a candidate."""
    long = any(not isinstance(row, dict) or "candidate" in row or "votes" in row for row in rows)
    table = read_table(source, rows, key, Layout(["precinct", "candidate"], ["votes"], keep_others=not long))
    if not len(table):
        raise table.error("should have at least one row")
    places = table.text("precinct")
    if long:
        columns = {"votes": (table.text("candidate"), table.numbers("votes", whole=True))}
    else:
        columns = {name: ([name] * len(table), table.numbers(name, 0, whole=True)) for name in table.others}
    records, seen = [], set()
    for column, (names, votes) in columns.items():
        for row, (place, name, count) in enumerate(zip(places, names, votes.tolist(), strict=True)):
            if not 0 <= count <= 1e12:
                raise table.error(f"should be a count from 0 to 10^12, got {count:g}", row, column)
            if (place, name) in seen:
                raise table.error(f"gives the votes of {name!r} in {place!r} a second time", row)
            seen.add((place, name))
            records.append(Record((place,), name, (), int(count), row + 1, None))
    if not records:
        raise table.error("names no candidate")
    return plain(Counts.of(records))
