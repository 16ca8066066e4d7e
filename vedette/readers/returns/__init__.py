"""Election results as they are published: long files, wide files and PrefLib ballots."""

from pathlib import Path
from typing import Any

from vedette.errors import InputError, located
from vedette.readers.returns.keys import Record, ResultsFile, listed
from vedette.readers.returns.layouts import read_records
from vedette.readers.returns.preflib import read_ballots
from vedette.readers.returns.sheet import Sheet
from vedette.readers.returns.tally import Tallies, cleaned, plain
from vedette.readers.source import Source
from vedette.readers.tables import Layout, read_table
from vedette.schema import parse

__all__ = ["Tallies", "read_tallies"]


def read_tallies(source: Source, value: Any, key: str = "tallies") -> Tallies:
    """The race under a scenario's `key`. What is skipped or assumed goes to `source.notes`."""
    if isinstance(value, list):
        return _inline(source, value, key)
    with located(key):
        if not isinstance(value, str | dict):
            raise InputError("should be a list of rows, the path of a file, or a table with the key 'file'")
        spec = parse(ResultsFile, {"file": value} if isinstance(value, str) else value)
        paths = source.paths(spec.file)
    return source.once(("tallies", spec.model_dump_json()), lambda: _files(source, paths, spec, key))


def _files(source: Source, paths: list[Path], spec: ResultsFile, key: str) -> Tallies:
    ballots = all(path.suffix.lower() == ".cat" for path in paths)
    if ballots and (spec.where or spec.columns.model_fields_set):
        raise InputError("'where' and 'columns' do not apply to PrefLib ballots", key)
    files = [_records(source, path, spec, key) for path in paths]
    if ballots:
        for records in files[1:]:
            if odd := {r.candidate for r in records} ^ {r.candidate for r in files[0]}:
                source.note(
                    f"{listed(sorted(odd))} are not on both this ballot and the first", records[0].file
                )
    places = [{record.place for record in records} for records in files]
    depth = max(len(records[0].place) for records in files)
    clash = len(set().union(*places)) < sum(map(len, places))
    records = [record for records in files for record in records]
    for record in records if len(files) > 1 else ():
        assert record.file is not None
        record.place = (record.file.stem,) * clash + ("",) * (depth - len(record.place)) + record.place
    where = paths[0] if len(paths) == 1 else source.path(spec.file)
    with located(file=where):
        return cleaned(records, spec, lambda text: source.note(text, where), published=not ballots)


def _records(source: Source, path: Path, spec: ResultsFile, key: str) -> list[Record]:
    if path.suffix.lower() == ".cat":
        return read_ballots(path, source.read(path), spec.encoding, lambda text: source.note(text, path))
    return read_records(Sheet(source, path, spec, key))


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
    return plain(records)
