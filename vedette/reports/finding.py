"""What a run found, in a few sentences. The first is the headline."""

import math
from collections.abc import Iterator

from vedette.evaluation.cells import describe
from vedette.evaluation.records import Row, is_number, spelled
from vedette.evaluation.summary import Point
from vedette.reports.amounts import figure
from vedette.reports.digest import Digest, earned


def finding(shown: Digest) -> list[str]:
    sentences = list(dict.fromkeys([*_sentences(shown), *_caveats(shown)]))
    if shown.stopped and shown.sweep.size > 1:
        sentences.append(f"{shown.stopped:,} of {shown.solves:,} solves stopped at their time limit.")
    if shown.failed:
        sentences.append(f"{shown.failed:,} of {shown.sweep.size:,} cells failed, wholly or in part.")
    return sentences or ["No defender has a value to report."]


def _caveats(shown: Digest) -> Iterator[str]:
    for settings, caveats in shown.caveats:
        varies = shown.caveats[0][1] != shown.caveats[-1][1] or len(shown.caveats) == 1
        opening = f"At {describe(settings)}: " if settings and varies else ""
        yield from (opening + caveat for caveat in caveats)
    if shown.sweep.size == 1 and shown.caveats and shown.points:
        yield from _within_reach(shown.points[0].defenders)


def _within_reach(defenders: list[Row]) -> Iterator[str]:
    """A target out of reach can make every defender tie, and hide how they differ on their own ground."""
    amounts = []
    for row in (row for row in defenders if "worst_ties_within_reach" in row):
        best, worst = row["value_within_reach"], row["worst_ties_within_reach"]
        tied = "" if _same(best, worst) else f" ({figure(worst)} if he breaks ties against her)"
        amounts.append(f"{_name(row)} earns {figure(best)}{tied}")
    if amounts:
        yield f"Against a best reply that is kept within reach, {'; '.join(amounts)}."


def _sentences(shown: Digest) -> Iterator[str]:
    if not shown.points:
        return
    line = shown.lines[0] if shown.lines else shown.points[:1]
    last, attacker = line[-1], _attacker(line)
    rows = _rows(last, attacker)
    if not rows:
        return
    leader, best = rows[0], _best(rows)
    before = next((row for row in _rows(line[0], attacker) if row["defender"] == leader["defender"]), None)
    if len(line) > 1 and before is not None:
        yield from _trend(shown, line, before, leader)
        first = _rows(line[0], attacker)
        if len(first) > 1:
            yield f"At {describe(_along(shown, line[0]))}, {_comparison(first[0], first[1:])}"
        opening = f"At {describe(_along(shown, last))}, "
    else:
        where = f", with {describe(last.settings)}" if last.settings else ""
        worst = min(rows, key=_earned)
        contrast = (
            "" if _same(_earned(worst), _earned(best)) else f", where {_name(worst)} earns {_amount(worst)}"
        )
        yield f"Defender {_name(best)} earns {_amount(best)} a round {_against(best)}{where}{contrast}."
        yield from _election(best)
        opening = ""
    if len(rows) > 1:
        yield opening + _comparison(leader, rows[1:])
    if shown.sweep.replications > 1:
        yield f"Figures are means over {shown.sweep.replications:,} replications."
    if shown.sweep.size == 1:
        yield from _proof(next(row for row in last.defenders if row["defender"] == best["defender"]))
    if not shown.sweep.axes:
        yield from _toughest(last, best)
    if not shown.sweep.simulate:
        yield from _speed(last, opening)


def _rows(point: Point, attacker: str | None) -> list[Row]:
    rows = point.defenders if attacker is None else [r for r in point.pairings if r["attacker"] == attacker]
    if attacker is None and len(rows) > 1 and any("rational_value" in row for row in rows):
        # Their values may be against different attackers, so they are compared against a best reply.
        rows = [{"defender": r["defender"], "value": r.get("rational_value", r["value"])} for r in rows]
    return [row for row in rows if earned(row) is not None]


def _earned(row: Row) -> float:
    return earned(row) or 0.0


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-6)


def _paired(leader: Row, rival: Row) -> tuple[float, float, float] | None:
    """The rival's lead with its interval, if the two are paired and chance has a part in it."""
    key = "difference" if None in (rival.get("exact"), leader.get("exact")) else "exact_difference"
    low, high = rival.get(f"{key}_low"), rival.get(f"{key}_high")
    if rival.get("versus") != leader["defender"] or low is None or high is None or _same(low, high):
        return None
    return rival[key], low, high


def _best(rows: list[Row]) -> Row:
    """The first defender, unless another is clearly better."""
    top = max(map(_earned, rows))
    best = next(row for row in rows if _same(_earned(row), top))
    paired = _paired(rows[0], best)
    return rows[0] if paired is not None and paired[1] <= 0 else best


def _attacker(line: list[Point]) -> str | None:
    """The first attacker whom the sweep affects, or else simply the first."""
    before = {(row["defender"], row["attacker"]): _earned(row) for row in line[0].pairings}
    for row in line[-1].pairings:
        if not _same(before.get((row["defender"], row["attacker"]), _earned(row)), _earned(row)):
            return str(row["attacker"])
    return next((row["attacker"] for row in line[-1].pairings), None)


def _name(row: Row, role: str = "defender") -> str:
    return f"“{row[role]}”"


def _against(row: Row) -> str:
    if "rational_value" in row:
        return "against the attacker whom she plans for"
    return f"against {_name(row, 'attacker')}" if "attacker" in row else "against a best reply"


def _amount(row: Row) -> str:
    if row.get("exact") is not None or row.get("ci_low") is None:
        return figure(_earned(row))
    return f"{figure(_earned(row))} ± {figure((row['ci_high'] - row['ci_low']) / 2, 2)}"


def _along(shown: Digest, point: Point) -> Row:
    return {key: point.settings[key] for key in shown.sweep.axes[0]}


def _trend(shown: Digest, line: list[Point], before: Row, after: Row) -> Iterator[str]:
    (key, start), *zipped = _along(shown, line[0]).items()
    end, change = line[-1].settings[key], _earned(after) - _earned(before)
    flat = _same(_earned(before), _earned(after))
    moves = f"is {_amount(after)} a round at both ends"
    if not flat:
        moves = f"{'rises' if change > 0 else 'falls'} from {_amount(before)} to {_amount(after)} a round"
    yield (
        f"As {key} goes from {spelled(start)} to {spelled(end)}, "
        f"what defender {_name(after)} earns {_against(after)} {moves}."
    )
    if zipped:
        yield f"It moves together with {', '.join(key for key, _ in zipped)}."
    elif type(start) is type(end) is int and abs(end - start) > 1 and not flat and not key.endswith("seed"):
        yield f"On average, one more is worth {figure(change / (end - start), 3)} a round."
    if held := {k: value for k, value in line[0].settings.items() if k not in shown.sweep.axes[0]}:
        yield f"This is with {describe(held)}; the charts and tables show the other settings."


def _comparison(leader: Row, others: list[Row]) -> str:
    """Against the first defender, with whom the intervals are paired."""
    rival = max(others, key=_earned)
    who = _name(rival) + (", the best of the other defenders," if len(others) > 1 else "")
    if _same(_earned(rival), _earned(leader)):
        return f"{who} earns the same as {_name(leader)}."
    gap, doubt = _earned(rival) - _earned(leader), ""
    if (paired := _paired(leader, rival)) is not None:
        gap, low, high = paired
        if low <= 0 <= high:
            doubt = f"paired 95% interval of the difference: {figure(low)} to {figure(high)}"
            return f"{who} is not clearly better or worse than {_name(leader)} ({doubt})."
        ends = sorted((abs(low), abs(high)))
        doubt = f" (paired 95% interval: {figure(ends[0])} to {figure(ends[1])})"
    return f"{who} earns {figure(abs(gap))} {'more' if gap > 0 else 'less'} than {_name(leader)}{doubt}."


def _election(row: Row) -> Iterator[str]:
    """What a utility means, in a match that counts overturned results beside a theory's."""
    if all(is_number(row.get(key)) for key in ("overturned", "overturned_in_theory", "gave_up")):
        yield (
            f"Against {_name(row)}, the result is overturned on {figure(100 * row['overturned'], 3)}% of "
            f"days, where the theory has {figure(100 * row['overturned_in_theory'], 3)}%, and "
            f"{figure(100 * row['gave_up'], 3)}% of voters never vote."
        )


def _proof(row: Row) -> Iterator[str]:
    whom = f" {_against(row)}" if "rational_value" in row else ""
    if row["status"] == "optimal":
        yield f"The plan of {_name(row)} is proven optimal{whom}, with value {figure(row['value'])}."
    elif is_number(row["value"]) and is_number(row["bound"]):
        stopped = ", when the solver reached its time limit" if row["status"] == "time-limit" else ""
        shown = "estimated" if is_number(row.get("confidence")) else "proven"
        yield (
            f"The plan of {_name(row)} has value {figure(row['value'])}{whom}, "
            f"and is {shown} to be within {figure(row['bound'] - row['value'], 2)} of the best{stopped}."
        )
    # A solver's notes say what its proof does not cover.
    yield from row["notes"][:2]


def _toughest(point: Point, leader: Row) -> Iterator[str]:
    worst = min(
        (r for r in point.pairings if r["defender"] == leader["defender"]), key=_earned, default=leader
    )
    ceiling = _earned(worst) if worst.get("exact") is not None else worst.get("ci_high")
    if (
        worst is not leader
        and ceiling is not None
        and ceiling < _earned(leader)
        and not _same(ceiling, _earned(leader))
    ):
        attacker = _name(worst, "attacker")
        yield f"The toughest attacker for {_name(leader)} is {attacker}, who holds it to {_amount(worst)}."
        sturdiest = _best(_rows(point, worst["attacker"]))
        if sturdiest is not worst and _earned(sturdiest) > ceiling:
            yield f"Against that attacker {_name(sturdiest)} does better, and earns {_amount(sturdiest)}."


def _speed(point: Point, opening: str) -> Iterator[str]:
    solved = sorted(
        (row for row in point.defenders if row["status"] is not None), key=lambda row: row["seconds"]
    )
    if len({row["method"] for row in solved}) > 1:
        first, last = (f"{_name(row)}, in {figure(row['seconds'], 2)} s" for row in (solved[0], solved[-1]))
        yield f"{opening}{'the' if opening else 'The'} quickest solve is {first}, and the slowest is {last}."
