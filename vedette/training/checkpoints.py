"""A learner's state, as NumPy arrays that load without pickle."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vedette import files
from vedette.arrays import Array
from vedette.errors import InputError, located
from vedette.readers.source import read_bytes
from vedette.schema import check_format
from vedette.training.identity import Identity

FORMAT = 2
NAME = "checkpoint.npz"
SECONDS = 10.0
"""Between one checkpoint and the next."""


@contextmanager
def opened(path: Path) -> Iterator[tuple[dict[str, Any], dict[str, Array]]]:
    """What a checkpoint says of itself, and its arrays. Whatever then does not fit counts as damage."""
    content = read_bytes(path)
    with located(file=path):
        try:
            arrays = dict(np.load(io.BytesIO(content), allow_pickle=False))
            about = dict(json.loads(str(arrays.pop("about"))))
            check_format(about, FORMAT)
            yield about, arrays
        except InputError:
            raise
        except (
            AssertionError,
            ValueError,
            KeyError,
            TypeError,
            EOFError,
            OSError,
            RuntimeError,
            zipfile.BadZipFile,
        ):
            raise InputError("is damaged, or is not a checkpoint of `vedette train`") from None


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    identity: Identity
    """What a run must share with this one to resume it."""

    def save(self, arrays: Mapping[str, Any], **about: Any) -> None:
        content = io.BytesIO()
        np.savez(content, about=json.dumps({"format": FORMAT, **about, **self.identity.record()}), **arrays)
        files.write(self.path, content.getvalue(), overwrite=True)

    @contextmanager
    def resumed(self) -> Iterator[tuple[dict[str, Any], dict[str, Array]]]:
        with opened(self.path) as (about, arrays):
            self.identity.check(about)
            yield about, arrays
