"""One campaign, week by week."""

from typing import cast

import numpy as np

from vedette.games.base import ROLES
from vedette.games.campaign import CampaignGame, CampaignState
from vedette.games.campaign.rules import BELIEVING
from vedette.policies.rollout import Rollout
from vedette.reports.pictures.campaign import busiest
from vedette.reports.reels.reel import ALL, HERS, HIS, LABELS, REFEREE, ROW, WIDTH, Mark, Reel

_MOST_WEEK_LABELS = 12
_LEGEND = {"guard": "defended", "intruder": "attacked", "watched": "leaks to him", "bar": "share who believe"}
_NOTE = (
    "Neither side sees the other's channels, unless they leak. Both see the polls, but not the true count."
)


def record(rollout: Rollout) -> Reel:
    rollout.begin()
    game, state = cast(CampaignGame, rollout.game), cast(CampaignState, rollout.state)
    believing, polls = [], []
    watched = np.zeros((game.weeks, len(game.channels)), bool)
    for _ in rollout.steps():
        if not state.tick.any():
            believing.append(state.minds[0] == BELIEVING)
            polls.append(float(state.poll[0, -2]) if game.polls else None)
        elif game.leakage is not None:
            watched[state.week[0]] |= state.watched[0]
    defended, attacked = (game.budgets[role].unpack(state.schedules(role)[0]) for role in ROLES)
    shown, reel = (
        busiest(defended.astype(float), attacked.astype(float)),
        Reel(("defender", "attacker"), _LEGEND, _NOTE),
    )
    room = WIDTH - LABELS - 10
    truth, poll = reel.list_rows(["all voters", "the last poll" if game.polls else ""], 0)
    reel.draw_lines("road", [np.array([[LABELS, 2], [LABELS + room, 2], [LABELS + room, 2 * ROW]])])
    rows = reel.list_rows([game.channels[at] for at in shown], 3.5 * ROW)
    columns = LABELS + room * (np.arange(game.weeks) + 0.5) / game.weeks
    reel.write(LABELS - 6, 3.2 * ROW, "week", "end")
    for week in range(0, game.weeks, -(-game.weeks // _MOST_WEEK_LABELS)):
        reel.write(columns[week], 3.2 * ROW, str(week + 1))
    reel.draw_lines("rule", (np.array([[LABELS, y], [LABELS + room, y]]) for y in rows))
    reel.frame("Before the campaign", [])
    picks: list[Mark] = []
    for week, x in enumerate(columns):
        for at in np.flatnonzero(defended[week]).tolist():
            reel.tell(f"week {week + 1}  she defends {game.channels[at]}", ALL if watched[week, at] else HERS)
        for at in np.flatnonzero(attacked[week]).tolist():
            reel.tell(f"week {week + 1}  he attacks {game.channels[at]}", HIS)
        for at, y in zip(shown, rows, strict=True):
            if watched[week, at]:
                picks.append(Mark("watched", x, y, HIS))
            if defended[week, at]:
                picks.append(Mark("guard", x - 5, y, ALL if watched[week, at] else HERS))
            if attacked[week, at]:
                picks.append(Mark("intruder", x + 5, y, HIS))
        count = f"{int(believing[week].sum()):,} of {len(game.voters):,} voters believe"
        reel.tell(f"week {week + 1}  {count}", REFEREE)
        bars, polled = [Mark("bar", LABELS, truth, REFEREE, round(room * believing[week].mean(), 1))], ""
        if (share := polls[week]) is not None:
            bars.append(Mark("bar", LABELS, poll, ALL, round(room * share, 1)))
            reel.tell(f"week {week + 1}  {(polled := f'{share:.0%} of those polled believe')}")
        if week + 1 == game.weeks and game.lead is not None:
            count += ", and the result " + ("is overturned" if game.overturned(state.lost)[0] else "stands")
        reel.frame(f"After week {week + 1} of {game.weeks}", bars + picks, (count, polled, polled))
        if reel.is_full:
            break
    return reel
