"""Writing scenarios and tables for the readers' tests."""

import csv
import io
import json
import re
from pathlib import Path

import openpyxl
import pytest

import vedette


def toml(value):
    """Any value, inline."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml(key)} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def write_scenario(document, name="game.toml"):
    Path(name).write_text("".join(f"{toml(k)} = {toml(v)}\n" for k, v in document.items()), encoding="utf-8")
    return name


def load_game(kind="targets", **keys):
    return vedette.load(write_scenario({"format": 1, "game": {"kind": kind, **keys}}))


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    return book


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def refused(*parts):
    """Expects an `InputError` whose text holds these parts, in order."""
    return pytest.raises(vedette.InputError, match=".*".join(map(re.escape, parts)))
