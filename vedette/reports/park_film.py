"""The first days of a season in the park, as an animated GIF and an event log."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, cast

from vedette.envs.park.frames import ROUTINE, picture
from vedette.envs.park.single import world_of
from vedette.errors import InputError
from vedette.games.checks import whole
from vedette.games.park.rules import DAY
from vedette.games.park.theories import OFF
from vedette.games.park.world.records import Event, log_csv
from vedette.games.park.world.state import ParkState
from vedette.policies.rollout import Rollout
from vedette.reports.film import MOST_FRAMES, Replay, animate

if TYPE_CHECKING:
    from PIL.Image import Image

_MILLISECONDS, _PAUSE = 200, 800
_IDLE_STRIDE = 8


def film(start: Callable[[], Rollout], *, days: int = 5, frame_minutes: int = 15) -> Replay:
    """Film `days` days. It hurries while no poacher is in the park, and lingers when something happens."""
    if whole(days, "days", 1) * DAY > MOST_FRAMES * whole(frame_minutes, "frame_minutes", 1):
        raise InputError(
            f"would need over {MOST_FRAMES:,} frames; take fewer days or more minutes a frame", "days"
        )
    if frame_minutes > DAY:
        raise InputError(f"should be at most {DAY:.0f}, got {frame_minutes}", "frame_minutes")
    rollout = start()
    rollout.begin()
    world = world_of(rollout)
    gif, frames = animate(_frames(rollout, days * DAY, frame_minutes))
    events = world.log or []
    return Replay(gif, frames, log_csv(events), len(events), world.tally.figures())


def _frames(rollout: Rollout, end: float, frame_minutes: int) -> Iterator[tuple["Image", int]]:
    from PIL.Image import Quantize

    for minute, _, lingers in moments(rollout, end, frame_minutes):
        image = picture(world_of(rollout), minute).quantize(128, Quantize.FASTOCTREE)
        yield image, _PAUSE if lingers else _MILLISECONDS


def moments(rollout: Rollout, end: float, frame_minutes: int) -> Iterator[tuple[float, list[Event], bool]]:
    """Play on to each minute that is worth a frame. With it come the new events, and whether to linger."""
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
            yield minute, fresh, news or last
        if last:
            return
