"""How each kind of game puts a result in its own units."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from vedette.evaluation.records import Row, is_number
from vedette.games.base import Game
from vedette.reports.amounts import between, figure, give_or_take, rounded
from vedette.reports.finding.scores import Score, column, earned


@dataclass(frozen=True)
class Voice:
    """By default it speaks of her payoff, in the scenario's own numbers."""

    noun: str = "her payoff a round"
    clause: str | None = None
    """What happens, with {} for the amount."""
    factor: float = 1.0
    """The amount for one of her utility."""
    unit: str = ""
    per: str = " a round"
    """Follows a difference in her utility, times `factor`."""
    counted: str | None = None
    """A column, of which less is better for her, that stands for her utility where a row has it."""
    opponent: str = "attacker"
    beside: Callable[[Row], str] = lambda row: ""
    """A sentence on what else a match counted."""

    def _counts(self, row: Row) -> bool:
        return self.counted is not None and is_number(row.get(self.counted))

    def for_row(self, row: Row) -> "Voice":
        """A row that lacks the `counted` column can speak only of her payoff."""
        if self.counted is None or self._counts(row):
            return self
        return replace(self, noun=f"her payoff{self.per}", clause=None, counted=None)

    @property
    def more_is_better(self) -> bool:
        return self.counted is None and self.factor > 0

    def measure(self, row: Row) -> Score:
        return column(row, str(self.counted)) if self._counts(row) else earned(row).times(self.factor)

    def amount(self, score: Score) -> str:
        return figure(score.value, 3) + self.unit if score.is_exact else give_or_take(*score, self.unit)

    def payoff(self, row: Row) -> str:
        score = earned(row)
        verb, sign = ("loses", -1) if score.value < 0 else ("earns", 1)
        return f"she {verb} {Voice().amount(score.times(sign))}{self.per}"

    def says(self, row: Row) -> str:
        clause = self.for_row(row).clause
        return self.payoff(row) if clause is None else clause.format(self.amount(self.measure(row)))

    def verdict(self, lead: Score, paired: bool, than: str) -> str:
        """How a difference in her utility stands, as in "better than “uniform” by 2 a round"."""
        interval = "paired 95% interval" if paired else "95% interval"
        if lead.sign == 0:
            if lead.is_exact:
                return f"exactly as good as {than}"
            ends = between(*lead.times(abs(self.factor))[1:])
            return f"not clearly better or worse than {than} ({interval} of the difference: {ends}{self.per})"
        return f"{'better' if lead.sign > 0 else 'worse'} than {than} by {self.size(lead, interval)}"

    def size(self, lead: Score, interval: str = "95% interval") -> str:
        """Of a clear difference in her utility."""
        size = lead.times(lead.sign * abs(self.factor))
        if size.is_exact:
            return f"{figure(size.value, 3)}{self.per}"
        doubt = (size.high - size.low) / 2
        # A clear difference must not seem to reach 0 through rounding.
        low = rounded(size.low, min(doubt, 3 * size.low))
        return f"{low} to {rounded(size.high, doubt)}{self.per} ({interval})"


def voice_of(game: Game) -> Voice:
    voice = _VOICES.get(game.kind)
    return Voice() if voice is None else voice(game)


def _percent(row: Row, key: str) -> str:
    score = column(row, key).times(100)
    return f"{figure(score.value, 2)}%" if score.is_exact else give_or_take(*score, "%")


def _park(game: Any) -> Voice:
    def beside(row: Row) -> str:
        if not is_number(row.get("captures_per_30_days")):
            return ""
        captures = give_or_take(*column(row, "captures_per_30_days"))
        return f"The rangers make {captures} captures a month, and {Voice(per=' a trip').payoff(row)}."

    return Voice(
        "the number of animals lost a month",
        "{} animals are lost a month",
        per=" a trip",
        counted="animals_lost_per_30_days",
        opponent="poacher",
        beside=beside,
    )


def _election(game: Any) -> Voice:
    def beside(row: Row) -> str:
        if not all(is_number(row.get(key)) for key in ("votes_lost", "overturned_in_theory")):
            return ""
        return (
            f"About {figure(float(format(row['votes_lost'], '.2g')))} votes are lost on the day, which is "
            f"{figure(100 * row['gave_up'], 2)}% of all. With no queues and no repair crews, the result "
            f"would be overturned {_percent(row, 'overturned_in_theory')} of the time."
        )

    votes = getattr(game, "theory", game)
    winners = {votes.candidates[winner] for winner in votes.winners.tolist()}
    win = "the result" if len(winners) > 1 else f"the win of “{winners.pop()}”"
    clause = win.replace("{", "{{").replace("}", "}}") + " is overturned {} of the time"
    return Voice(
        f"the chance that {win} is overturned", clause, -100, "%", " percentage points", beside=beside
    )


def _pursuit(game: Any) -> Voice:
    def beside(row: Row) -> str:
        if not is_number(row.get("capture_chance")):
            return ""
        return f"He is caught in about {_percent(row, 'capture_chance')} of the simulated chases."

    plain = Voice("her payoff a chase", per=" a chase", opponent="intruder", beside=beside)
    if not (game.worth[game.exits] == 1).all():
        return plain
    escapes = {"noun": "his chance of escape", "clause": "he escapes in {} of chases", "unit": "%"}
    return replace(plain, factor=-100, per=" percentage points", **escapes)  # type: ignore[arg-type]


def _voters(game: Any) -> Voice:
    def beside(row: Row) -> str:
        if not is_number(row.get("overturn_chance")):
            return ""
        return f"That overturns the result {_percent(row, 'overturn_chance')} of the time."

    return Voice(
        "the number of votes lost", "{} votes are lost to the false story", -1, per=" votes", beside=beside
    )


def _advice(game: Any) -> Voice:
    return Voice(opponent="follower" if game.kind == "commitment" else "receiver")


_VOICES: dict[str, Callable[[Any], Voice]] = {
    "park": _park,
    "pursuit": _pursuit,
    **dict.fromkeys(("precincts", "polling"), _election),
    **dict.fromkeys(("misinformation", "campaign"), _voters),
    **dict.fromkeys(("persuasion", "audience", "commitment"), _advice),
}
