"""A campaign, as an animated GIF and an event log."""

from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from vedette import files
from vedette.arrays import Floats
from vedette.games.campaign import CampaignGame, CampaignState
from vedette.policies.rollout import Rollout
from vedette.reports.film import Replay, animate
from vedette.reports.pictures import styled_figure
from vedette.reports.pictures.campaign import busiest, draw_belief, draw_channels, weekly

_MILLISECONDS, _LAST = 900, 3000


def film(start: Callable[[], Rollout]) -> Replay:
    """Film one campaign, with a frame for each week."""
    rollout = start()
    believing, immune = weekly(rollout)
    game, state = cast(CampaignGame, rollout.game), cast(CampaignState, rollout.state)
    defended, attacked = (
        game.budgets[role].unpack(state.schedules(role)[0]).astype(float) for role in ("defender", "attacker")
    )
    rows: list[tuple[Any, ...]] = []
    for week in range(1, game.weeks + 1):
        rows += [(week, "defender", "defends", name, "") for name in game.channels.where(defended[week - 1])]
        rows += [(week, "attacker", "attacks", name, "") for name in game.channels.where(attacked[week - 1])]
        for what, held in (("believe", believing), ("are immune", immune)):
            rows.append((week, "supporters", what, "", round(float(held[week, 0]), 6)))
    log = files.as_csv(("week", "who", "what", "channel", "number"), rows)
    figures = {"weeks": game.weeks, "supporters_lost": float(state.lost[0])}
    return Replay(*animate(_frames(game, believing, immune, defended, attacked)), log, len(rows), figures)


def _frames(
    game: CampaignGame, believing: Floats, immune: Floats, defended: Floats, attacked: Floats
) -> Iterator[tuple[Image.Image, int]]:
    shown, weeks = busiest(defended, attacked), np.arange(game.weeks)[:, None]
    heights = 2.6, 0.8 + 0.22 * len(shown)
    half = game.lead / 2 if game.lead is not None and game.overturned(game.support.sum()) else 0
    top = 1.08 * max(believing.max(), immune.max(), half, 1)
    for week in range(1, game.weeks + 1):
        with styled_figure(dpi=100) as figure:
            canvas: Any = FigureCanvasAgg(figure)
            figure.set_figheight(sum(heights) + 0.8)
            above, below = figure.subplots(2, 1, height_ratios=heights)
            draw_belief(above, game, believing[: week + 1], immune[: week + 1])
            heading = f"After week {week} of {game.weeks}, {believing[week, 0]:,.5g} supporters believe"
            if week == game.weeks and game.lead is not None:
                heading += ": the result " + (
                    "is overturned" if game.overturned(believing[-1, 0]) else "stands"
                )
            above.set_ylim(0, top)
            above.set_title(heading, loc="left", fontsize="medium")
            draw_channels(below, game, defended * (weeks < week), attacked * (weeks < week), shown)
            below.set_title(
                "Channels defended (shaded) and attacked (crosses)", loc="left", fontsize="medium"
            )
            canvas.draw()
            image = Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB")
        yield image.quantize(128, Image.Quantize.FASTOCTREE), _LAST if week == game.weeks else _MILLISECONDS
