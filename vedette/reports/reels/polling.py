"""A few election days."""

from typing import cast

import numpy as np

from vedette.games.polling import PollingGame, PollingState
from vedette.games.polling.state import elapsed
from vedette.policies.rollout import Rollout
from vedette.reports.reels.reel import ALL, ATTACKER, HERS, HIS, LABELS, REFEREE, WIDTH, Mark, Reel

_DAYS, _FRAMES_A_DAY, _MOST_SHOWN = 3, 48, 24
_BARS = LABELS + 56
_LEGEND = {
    "guard": "guard",
    "intruder": "his target",
    "kill": "outage",
    "crew": "crew",
    "bar": "voters in line",
}
_NOTE = (
    "The defender learns of an outage after a delay, and never of a foiled attack. The attacker chooses "
    "before the polls open, and sees only the guards that leak. Neither sees the lines."
)


def record(rollout: Rollout) -> Reel:
    game, days = cast(PollingGame, rollout.game), list[PollingState]()
    for _ in range(_DAYS):
        rollout.begin()
        rollout.advance({})
        days.append(cast(PollingState, rollout.state))
    minutes = np.linspace(0, game.closing, _FRAMES_A_DAY + 1)
    # The last frame shows those who are still in line as the doors close.
    lines = np.array(
        [day.count.queues.lengths(minutes.clip(0, game.closing - 1e-6)) for day in days if day.count]
    )
    matter = [at for day in days for at in day.targets] + [
        at for day in days for at in np.flatnonzero(day.guarded)
    ]
    longest = np.argsort(-lines.max(axis=(0, 2)), kind="stable")
    shown = sorted([*dict.fromkeys(map(int, [*matter, *longest]))][:_MOST_SHOWN])
    reel, most = Reel(("defender", "attacker"), _LEGEND, _NOTE), max(1, int(lines[:, shown].max()))
    rows = dict(zip(shown, reel.list_rows([game.names[at] for at in shown], 18), strict=True))
    reel.write(_BARS, 12, "0", "start")
    reel.write(WIDTH - 6, 12, f"{most:,} in line", "end")
    reel.draw_lines("rule", (np.array([[_BARS, y], [WIDTH - 6, y]]) for y in rows.values()))
    for number, (day, lengths) in enumerate(zip(days, lines, strict=True), 1):
        events = list(day.log or ())
        for column, minute in enumerate(minutes.tolist()):
            while events and events[0].minute <= minute:
                when, who, what, where = events.pop(0)
                seen = ALL if who == "the count" else REFEREE if who in ("attacker", "voters") else HERS
                reel.tell(f"day {number}, {elapsed(when)}  {who} {what}: {where}".removesuffix(": "), seen)
            marks = [mark for at, y in rows.items() for mark in _marks(day, at, minute, y)]
            scaled = ((WIDTH - 6 - _BARS) * lengths[:, column] / most).round(1)
            marks += [Mark("bar", _BARS, y, REFEREE, scaled[at]) for at, y in rows.items() if scaled[at]]
            verdict = day.verdict() if minute == game.closing else ""
            reel.frame(f"Day {number}, {elapsed(minute)} after opening", marks, [verdict] * 3)
            if minute == 0:
                for at, hour in zip(day.targets, day.hours, strict=True):
                    reel.tell(f"day {number}  he will strike {game.names[at]} at {hour}:00", ATTACKER)
    return reel


def _marks(day: PollingState, precinct: int, minute: float, y: float) -> list[Mark]:
    assert day.outages is not None
    frictions, outage, marks = day.game.frictions, day.outages.begun.get(precinct), []
    if day.guarded[precinct]:
        marks.append(Mark("guard", LABELS + 8, y, ALL if day.watched[precinct] else HERS))
    if precinct in day.targets:
        marks.append(Mark("intruder", LABELS + 26, y, HIS))
    if outage is not None and outage.start <= minute < outage.end:
        known = minute >= outage.start + frictions.notice_minutes
        marks.append(Mark("kill", LABELS + 44, y, HERS if known else REFEREE))
        sent = [
            e.minute for e in day.log or () if e.what == "is sent" and e.where == day.game.names[precinct]
        ]
        if sent and sent[0] <= minute:
            marks.append(Mark("crew", LABELS + 8, y, HERS, outage.crew or ""))
    return marks
