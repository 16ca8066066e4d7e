"""Numbers in sentences, with no more digits than are known."""

import math


def figure(value: float, digits: int = 4) -> str:
    """A number to a few significant digits, with thousands written out."""
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"


def rounded(value: float, doubt: float) -> str:
    """To the first digit of `doubt`, or to its second if the first is a 1 or a 2."""
    if not 1e-9 * abs(value) < doubt < math.inf:
        return figure(value)
    places = -math.floor(math.log10(doubt / 3))
    if not -9 < places < 9:
        return figure(value, max(1, math.ceil(math.log10(abs(value) / doubt + 1)) + 1))
    return f"{round(value, places) + 0.0:,.{max(0, places)}f}"


def give_or_take(value: float, low: float | None, high: float | None, unit: str = "") -> str:
    """A mean with its 95% interval. Of an uneven interval it gives the wider side."""
    doubt = 0.0 if low is None or high is None else max(abs(high - value), abs(value - low))
    if doubt <= 1e-9 * abs(value):
        return figure(value) + unit
    if value == low == 0:
        return f"0{unit} (at most {rounded(doubt, doubt)}{unit})"
    return f"{rounded(value, doubt)}{unit} ± {rounded(doubt, doubt)}{unit}"


def between(low: float, high: float, unit: str = "") -> str:
    doubt = (high - low) / 2
    return f"{rounded(low, doubt)}{unit} to {rounded(high, doubt)}{unit}"


def shown_as(value: float | None, low: float | None, high: float | None) -> float | None:
    """A table's entry: rounded by its interval, or to four digits if it has none."""
    if value is None:
        return None
    doubt = 0.0 if low is None or high is None else (high - low) / 2
    return float(rounded(value, doubt).replace(",", ""))
