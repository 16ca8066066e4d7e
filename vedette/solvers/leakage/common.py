"""The size limits, refusals and notes that every kind's methods against leakage share."""

from vedette.errors import InputError
from vedette.games.leakage import Leakage
from vedette.solvers.leakage.moments import Moments

MOST_ENTRIES = 2_000_000
"""The most entries in the master program's rows for the attacker's options."""
MOST_MILP_CELLS = 200_000
MOST_MILP_DAYS = 5_000

UNAWARE_NOTE = "This method plans as if nothing leaked."
TOO_HARD = "is too hard to compute here"


def required_leakage(leakage: Leakage | None, method: str) -> Leakage:
    """A game's leakage, for a method that cannot run without one."""
    if leakage is None:
        raise InputError(f"{method} plans against leakage, and this game has none", "method")
    return leakage


def too_large(method: str, size: str) -> InputError:
    """The error for a game that is larger than the `size` that a method takes."""
    return InputError(f"the game is too large for {method}, which takes {size}; use max-entropy", "method")


def lower_bound_note(cause: str = TOO_HARD) -> str:
    """The note for a strategy that was scored without the attacker's best reply."""
    return (
        f"His best reply {cause}, so the value is only a proven lower bound. "
        "`vedette run` estimates what the strategy earns."
    )


def starting_columns(moments: Moments) -> int:
    """How many days to draw as the first columns of column generation."""
    return min(4 * len(moments), 2**22 // len(moments) + 1)
