"""What the tests of several layers share."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"


def stated(path, key="value"):
    """A figure in a case's opening comment."""
    found = re.search(rf"^# {key}: (\S+)$", path.read_text(encoding="utf-8"), re.M)
    return float(found[1]) if found else None
