"""What a replay makes, whatever the kind of game."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_FRAMES = 1_000


@dataclass(frozen=True)
class Replay:
    gif: bytes
    frames: int
    log: str
    """The events, as CSV."""
    events: int
    figures: Mapping[str, float | None]
    """What the filmed play came to."""


def animate(frames: Iterable[tuple["Image", int]]) -> tuple[bytes, int]:
    """A GIF that shows each image for its milliseconds, and the number of images."""
    images, durations = map(list, zip(*frames, strict=True))
    gif = io.BytesIO()
    images[0].save(gif, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    return gif.getvalue(), len(images)
