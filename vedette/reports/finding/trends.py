"""The finding for a sweep: what happens along its first key, judged from every point and every attacker."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from vedette.evaluation.cells import describe
from vedette.evaluation.records import Row, is_number, spelled
from vedette.evaluation.summary import Point
from vedette.reports.amounts import between, figure
from vedette.reports.digest import Digest
from vedette.reports.finding import matches
from vedette.reports.finding.scores import Score, by_defender, earned, lead, listed, quoted, toughest
from vedette.reports.finding.voices import Voice
from vedette.scenarios.scenario import Scenario


class _Curve(NamedTuple):
    """The first defender against one attacker, along the key."""

    settings: list[Row]
    rows: list[Row]
    scores: list[Score]

    @property
    def change(self) -> Score:
        return self.scores[-1].less(self.scores[0])

    @property
    def moves(self) -> set[int]:
        """1 if it rises anywhere, and -1 if it falls. Many pairs are tried, so intervals must not touch."""
        return {
            1 if later.value > earlier.value else -1
            for earlier, later in combinations(self.scores, 2)
            if (later.low > earlier.high or later.high < earlier.low) and later.less(earlier).sign
        }


def sentences(shown: Digest, line: Sequence[Point], scenario: Scenario, voice: Voice) -> Iterator[str]:
    axis = shown.sweep.axes[0]
    key, *zipped = axis
    ordered = all(is_number(point.settings[key]) for point in line)
    points = sorted(line, key=lambda point: point.settings[key]) if ordered else list(line)
    settings, rows = (
        [{key: point.settings[key]} for point in points],
        [by_defender(point) for point in points],
    )
    curves = _curves(settings, rows, voice)
    if not curves:
        return
    curve = min(
        curves, key=lambda each: round(sum(earned(row).value for row in each.rows) / len(each.rows), 9)
    )
    last, voice = curve.rows[-1], voice.for_row(curve.rows[-1])
    whom = f"with {quoted(last)} {matches.against(last, [each.rows[-1] for each in curves], voice)}"
    start, end = curve.settings[0][key], curve.settings[-1][key]
    if ordered:
        span = f"from {spelled(start)} to {spelled(end)}"
        yield f"As {key} goes {span}, {voice.noun} {_course(curve, voice)}, {whom}."
        disagreement = _disagreement(curves, voice, key)
        yield from disagreement
        steady = len(curve.moves) == 1 and curve.change.sign and not disagreement and not zipped
        if steady and type(start) is type(end) is int and end - start > 1 and not key.endswith("seed"):
            step = curve.change.times(curve.change.sign / (end - start))
            way = "raises it by" if curve.change.sign > 0 else "lowers it by"
            size = figure(step.value, 3) if step.is_exact else between(step.low, step.high)
            yield f"On average, each one more {way} {size}{' percentage points' if voice.unit else ''}."
    else:
        yield f"Over the settings of {key}, {voice.noun} {_extremes(curve, voice)}, {whom}."
    if zipped:
        yield f"The key moves together with {', '.join(zipped)}."
    if held := {other: value for other, value in line[0].settings.items() if other not in axis}:
        yield f"This is with {describe(held)}; the charts and tables show the other settings."
    for at in (0, -1):
        if rows[at]:
            told = list(matches.comparisons(rows[at], scenario, voice))[: 1 if at == 0 else 2]
            yield from (f"At {describe(settings[at])}: {sentence}" for sentence in told)
    yield from _beaten(settings[1:-1], rows[1:-1], last["defender"], scenario)


def _curves(settings: Sequence[Row], rows: Sequence[Mapping[str, list[Row]]], voice: Voice) -> list[_Curve]:
    first = next((name for each in rows for name in each), "")
    curves: dict[str | None, _Curve] = {}
    for setting, each in zip(settings, rows, strict=True):
        for row in each.get(first, ()):
            curve = curves.setdefault(row.get("attacker"), _Curve([], [], []))
            curve.settings.append(setting)
            curve.rows.append(row)
            curve.scores.append(voice.measure(row))
    return [curve for curve in curves.values() if len(curve.rows) > 1]


def _course(curve: _Curve, voice: Voice) -> str:
    first, last = voice.amount(curve.scores[0]), voice.amount(curve.scores[-1])
    if len(curve.moves) == 2:
        return f"reverses on its way from {first} to {last}: it {_extremes(curve, voice)}"
    if curve.change.sign:
        return f"{'rises' if curve.change.sign > 0 else 'falls'} from {first} to {last}"
    if curve.change.is_exact:
        return f"stays at {last}"
    return f"goes from {first} to {last}, a change that is within its 95% interval"


def _extremes(curve: _Curve, voice: Voice) -> str:
    low, high = (pick(range(len(curve.scores)), key=lambda at: curve.scores[at].value) for pick in (min, max))
    gap = curve.scores[high].less(curve.scores[low])
    if gap.is_exact and not gap.sign:
        return f"is always {voice.amount(curve.scores[low])}"
    lowest, highest = (
        f"{voice.amount(curve.scores[at])} at {describe(curve.settings[at])}" for at in (low, high)
    )
    doubt = "" if gap.sign else ", a difference that is within its 95% interval"
    return f"is lowest, {lowest}, and highest, {highest}{doubt}"


def _disagreement(curves: Sequence[_Curve], voice: Voice, key: str) -> list[str]:
    """Also names those against whom it reverses, since the headline gives only the toughest."""
    if len(curves) < 2:
        return []
    good, told = 1 if voice.more_is_better else -1, []
    helps, hurts = ([c.rows[0]["attacker"] for c in curves if c.change.sign == way] for way in (good, -good))
    if helps and hurts:
        told.append(
            f"The {voice.opponent}s disagree: a higher {key} helps her against {listed(helps)}, "
            f"and hurts her against {listed(hurts)}."
        )
    if reversing := [curve.rows[0]["attacker"] for curve in curves if len(curve.moves) == 2]:
        told.append(f"The curve reverses against {listed(reversing)}.")
    return told


def _beaten(
    settings: Sequence[Row], rows: Sequence[Mapping[str, list[Row]]], first: str, scenario: Scenario
) -> Iterator[str]:
    """The first setting between the two ends at which a baseline clearly beats the first defender."""
    for setting, each in zip(settings, rows, strict=True):
        for name in each if first in each else ():
            if (
                matches.is_baseline(name, scenario)
                and lead(toughest(each[name]), toughest(each[first]))[0].sign > 0
            ):
                yield f"At {describe(setting)}, the baseline “{name}” is better than “{first}”."
                return
