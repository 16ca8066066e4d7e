"""The finding for one setting: the first defender against her toughest attacker, and then the others."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from vedette.evaluation.cells import describe
from vedette.evaluation.records import Row
from vedette.evaluation.summary import Point
from vedette.reports.finding.scores import by_defender, earned, lead, listed, quoted, toughest
from vedette.reports.finding.voices import Voice
from vedette.scenarios.entries import AttackerEntry
from vedette.scenarios.scenario import Scenario

_MOST_ALTERNATIVES = 3
_MOST_LEAKS = 2


def sentences(point: Point, scenario: Scenario, voice: Voice) -> Iterator[str]:
    rows = by_defender(point)
    if not rows:
        return
    own = next(iter(rows.values()))
    worst, where = toughest(own), f" at {describe(point.settings)}" if point.settings else ""
    yield f"With {quoted(worst)}{where}, {voice.says(worst)} {against(worst, own, voice)}."
    if beside := voice.beside(worst):
        yield beside
    yield from comparisons(rows, scenario, voice)
    yield from _leaks(own, scenario, voice)


def against(row: Row, among: Sequence[Row], voice: Voice, whose: str = "the") -> str:
    if "attacker" not in row:
        return (
            "against the attacker whom she plans for" if "rational_value" in row else "against a best reply"
        )
    if len(among) == 1:
        return f"against {quoted(row, 'attacker')}"
    return f"against {whose} toughest {voice.opponent}, {quoted(row, 'attacker')}"


def is_baseline(name: str, scenario: Scenario) -> bool:
    """Whether she plays the scenario's own game by a simple rule, or by a plan from elsewhere."""
    entry = scenario.defenders.get(name)
    return entry is not None and not entry.game and entry.kind not in ("equilibrium", "no-alerts")


def comparisons(rows: Mapping[str, Sequence[Row]], scenario: Scenario, voice: Voice) -> Iterator[str]:
    """A paragraph for each rival of the first defender. Each is judged by her own toughest attacker."""
    first, *others = rows
    worst = {name: toughest(own) for name, own in rows.items()}
    ranked = sorted(others, key=lambda name: -earned(worst[name]).value)
    baselines = [name for name in ranked if is_baseline(name, scenario)]
    alternatives = [name for name in ranked if name not in baselines][:_MOST_ALTERNATIVES]
    for name in baselines[:1] + alternatives:
        who, entry = quoted(worst[name]), scenario.defenders.get(name)
        if name in baselines:
            who = f"The best baseline, {who}," if len(baselines) > 1 else f"The baseline {who}"
        elif entry is not None and (entry.kind == "no-alerts" or entry.game == {"signaling": False}):
            who = f"{who}, which has no signals,"
        elif entry is not None and entry.game:
            who = f"{who}, which plays a changed game,"
        gap, paired = lead(worst[name], worst[first])
        whom = against(worst[name], rows[name], voice, "its")
        verdict = voice.verdict(gap, paired, quoted(worst[first]))
        told = [f"{who} is {verdict}. With it, {voice.says(worst[name])} {whom}."]
        counted = voice.measure(worst[name]).less(voice.measure(worst[first])).sign
        if voice.for_row(worst[name]).counted and counted not in (0, -gap.sign):
            way = "higher" if counted > 0 else "lower"
            told.append(
                f"That verdict is on her payoff{voice.per}, but {voice.noun} is clearly {way} with it."
            )
        if gap.sign == 0:
            told += _elsewhere(rows[name], rows[first], voice)
        yield " ".join(told)
    split = (
        _disagreement(rows[name], rows[first], voice) for name in baselines[:1] + alternatives + baselines[1:]
    )
    yield from islice(filter(None, split), 1)


def _met_by_both(rival: Sequence[Row], plan: Sequence[Row]) -> list[tuple[Row, Row]]:
    hers = {row["attacker"]: row for row in plan if "attacker" in row}
    return [(row, hers[row["attacker"]]) for row in rival if row.get("attacker") in hers]


def _elsewhere(rival: Sequence[Row], plan: Sequence[Row], voice: Voice) -> Iterator[str]:
    """Two defenders who tie in the worst case may still differ. This gives the widest clear difference."""
    clear = [pair for pair in _met_by_both(rival, plan) if lead(*pair)[0].sign]
    if clear:
        theirs, hers = max(clear, key=lambda pair: abs(lead(*pair)[0].value))
        yield (
            f"They do differ against {quoted(hers, 'attacker')}: {voice.says(hers)} with {quoted(hers)}, "
            f"and {voice.says(theirs)} with {quoted(theirs)}."
        )


def _disagreement(rival: Sequence[Row], plan: Sequence[Row], voice: Voice) -> str:
    signs = {hers["attacker"]: lead(theirs, hers)[0].sign for theirs, hers in _met_by_both(rival, plan)}
    better, worse = ([name for name, sign in signs.items() if sign == wanted] for wanted in (1, -1))
    if not (better and worse):
        return ""
    return (
        f"The {voice.opponent}s disagree: {quoted(rival[0])} does better than {quoted(plan[0])} against "
        f"{listed(better)}, and worse against {listed(worse)}."
    )


def _leaks(rows: Sequence[Row], scenario: Scenario, voice: Voice) -> Iterator[str]:
    """An attacker who sees a leak, beside one who sees none and differs in nothing else."""
    usual = getattr(getattr(scenario.game, "theory", scenario.game), "leakage", None) is not None
    spies, others = list[tuple[Row, AttackerEntry]](), list[tuple[Row, AttackerEntry]]()
    for row in rows:
        if (entry := scenario.attackers.get(row.get("attacker", ""))) is not None:
            sees = usual if entry.leakage is None else entry.leakage.get("model") != "none"
            (spies if sees else others).append((row, entry))
    pairs = (
        (spied, plain)
        for (spied, spy), (plain, twin) in product(spies, others)
        if (spy.kind, spy.settings) == (twin.kind, twin.settings)
    )
    for spied, plain in islice(pairs, _MOST_LEAKS):
        cost, who = lead(plain, spied)[0], f"The leak to {quoted(spied, 'attacker')}"
        opening = f"{who} costs her {voice.size(cost)}" if cost.sign > 0 else f"{who} has no clear cost"
        if cost.sign < 0:
            opening = f"{who} helps her by {voice.size(cost)}"
        yield f"{opening}. With it {voice.says(spied)}, and without it {voice.says(plain)}."
