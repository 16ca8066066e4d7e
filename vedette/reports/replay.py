"""The first days of a season in the park, as an animated GIF and an event log."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from vedette.envs.park.frames import ROUTINE, picture
from vedette.envs.park.single import world_of
from vedette.envs.setup import AgentLike, ScenarioLike, Setup
from vedette.errors import InputError
from vedette.games.checks import whole
from vedette.games.park.rules import DAY
from vedette.games.park.theories import OFF
from vedette.games.park.world.records import Event, Tally
from vedette.games.park.world.state import ParkState
from vedette.policies.rollout import Rollout

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_FRAMES = 1_000
_MILLISECONDS, _PAUSE = 200, 800
_IDLE_STRIDE = 8


@dataclass(frozen=True)
class Replay:
    gif: bytes
    frames: int
    events: list[Event]
    tally: Tally


def replay(
    scenario: ScenarioLike = None,
    *,
    defender: AgentLike = None,
    attacker: AgentLike = None,
    days: int = 5,
    frame_minutes: int = 15,
    seed: int = 0,
) -> Replay:
    """Film `days` days. It hurries while no poacher is in the park, and lingers when something happens."""
    if whole(days, "days", 1) * DAY > MOST_FRAMES * whole(frame_minutes, "frame_minutes", 1):
        raise InputError(
            f"would need over {MOST_FRAMES:,} frames; take fewer days or more minutes a frame", "days"
        )
    if frame_minutes > DAY:
        raise InputError(f"should be at most {DAY:.0f}, got {frame_minutes}", "frame_minutes")
    rollout = Setup("park", scenario, defender, attacker, log=True).rollout([])
    rollout.reset(1, np.random.default_rng(whole(seed, "seed")))
    rollout.begin()
    world = world_of(rollout)
    images, durations = map(list, zip(*_film(rollout, days * DAY, frame_minutes), strict=True))
    gif = io.BytesIO()
    images[0].save(gif, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    return Replay(gif.getvalue(), len(images), world.log or [], world.tally)


def _film(rollout: Rollout, end: float, frame_minutes: int) -> Iterator[tuple["Image", int]]:
    from PIL.Image import Quantize

    world, state = world_of(rollout), cast(ParkState, rollout.state)
    assert world.log is not None
    told = 0
    for minute in [*range(frame_minutes, int(end) - 1, frame_minutes), end - 1e-3]:
        state.until = minute
        while not world.over and (world.waiting or world.clock.peek() <= minute):
            rollout.step({})
        fresh, told = world.log[told:], len(world.log)
        news = any(event.what not in ROUTINE for event in fresh)
        busy = any(r.called for r in world.rangers) or any(p.cell != OFF for p in world.poachers)
        glimpse = minute // frame_minutes % _IDLE_STRIDE == 0 and world.dawn <= minute <= world.dusk
        last = world.over or minute > end - 1
        if news or busy or glimpse or last:
            image = picture(world, minute).quantize(128, Quantize.FASTOCTREE)
            yield image, _PAUSE if news or last else _MILLISECONDS
        if last:
            return
