"""Belief week by week, and the channels that she defends in each week."""

from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from vedette.arrays import Floats
from vedette.envs.rendering import PALETTE
from vedette.games.base import Strategy
from vedette.games.campaign import BELIEVING, IMMUNE, CampaignGame, CampaignState
from vedette.policies.campaign.spy import best_response
from vedette.policies.reacting import as_defender
from vedette.policies.rollout import Rollout
from vedette.reports.pictures import short

_MOST_CHANNELS = 14
_VOTER_WEEKS, _LEAST_RUNS, _MOST_RUNS = 5_000_000, 20, 1_000


def weekly(rollout: Rollout) -> tuple[Floats, Floats]:
    """Play some campaigns (columns). Each week from 0, the support that believes and that is immune."""
    game = cast(CampaignGame, rollout.game)
    rollout.begin()
    state = cast(CampaignState, rollout.state)
    held = np.zeros((2, game.weeks + 1, state.size))
    for _ in rollout.steps():
        if not state.tick.any():
            held[:, state.week[0]] = [(state.minds == mind) @ game.support for mind in (BELIEVING, IMMUNE)]
    return held[0], held[1]


def draw(strategy: Strategy, figure: Figure) -> str:
    game = cast(CampaignGame, strategy.game)
    runs = int(np.clip(_VOTER_WEEKS // (game.weeks * len(game.voters)), _LEAST_RUNS, _MOST_RUNS))
    rollout = Rollout(game, {"defender": as_defender(strategy)[0], "attacker": best_response(strategy)})
    rollout.reset(runs, np.random.default_rng(0))
    believing, immune = weekly(rollout)
    state = cast(CampaignState, rollout.state)
    defended, attacked = (
        game.budgets[role].unpack(state.schedules(role)).mean(axis=0) for role in ("defender", "attacker")
    )
    shown = busiest(defended, attacked)
    heights = 2.8, 1.5 + 0.22 * len(shown)
    figure.set_figheight(sum(heights))
    parts = figure.subfigures(2, 1, squeeze=False, height_ratios=heights)
    above, below = (part.subplots() for part in parts.flat)
    draw_belief(above, game, believing, immune)
    above.set_title("Belief week by week", loc="left", fontsize="medium")
    draw_channels(below, game, defended, attacked, shown)
    below.set_title("Channels defended (shaded) and attacked (crosses)", loc="left", fontsize="medium")
    shades = below.images[0]
    below.figure.colorbar(shades, ax=below, format=PercentFormatter(1), label="share of campaigns", aspect=12)
    left_out = int(np.count_nonzero((defended + attacked).any(axis=0))) - len(shown)
    return (
        f"Means of {runs:,} simulated campaigns against the best reply found. Above, the supporters who "
        f"believe the story, with a band that holds nine campaigns in ten: {believing[-1].mean():,.4g} "
        "believe at the end. Below, both sides' channels in each week."
        + f" {left_out:,} channels that are used less are left out."
        * (left_out > 0)
    )


def busiest(defended: Floats, attacked: Floats) -> list[int]:
    use = (defended + attacked).sum(axis=0)
    shown: list[int] = np.argsort(-use, kind="stable")[: np.clip((use > 0).sum(), 1, _MOST_CHANNELS)].tolist()
    return shown


def draw_belief(axes: Axes, game: CampaignGame, believing: Floats, immune: Floats) -> None:
    """The arrays have a row for each week from 0, and may stop before the last."""
    weeks = np.arange(len(believing))
    axes.fill_between(weeks, *np.quantile(believing, [0.05, 0.95], axis=1), color=PALETTE[3], alpha=0.2, lw=0)
    axes.plot(weeks, believing.mean(axis=1), color=PALETTE[3], marker="o", ms=3, label="believe")
    axes.plot(weeks, immune.mean(axis=1), color=PALETTE[0], marker="o", ms=3, label="immune")
    if game.lead is not None and game.overturned(game.support.sum()):
        axes.axhline(game.lead / 2, color="black", linestyle=":", lw=1, label="half the lead")
    axes.set(xlabel="weeks gone", ylabel="supporters", xlim=(0, game.weeks + 0.1), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")


def draw_channels(
    axes: Axes, game: CampaignGame, defended: Floats, attacked: Floats, shown: list[int]
) -> None:
    """The arrays hold the share of campaigns in which each channel (columns) is picked in each week."""
    edges = 0.5, game.weeks + 0.5, len(shown) - 0.5, -0.5
    axes.imshow(defended[:, shown].T, "Blues", vmin=0, vmax=1, aspect="auto", extent=edges)
    weeks, rows = np.nonzero(attacked[:, shown])
    axes.scatter(weeks + 1, rows, 10 + 50 * attacked[:, shown][weeks, rows], PALETTE[3], marker="x")
    axes.set_yticks(range(len(shown)), [short(game.channels[at]) for at in shown])
    axes.set(xlabel="week", xlim=edges[:2], ylim=edges[2:])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(visible=False)
