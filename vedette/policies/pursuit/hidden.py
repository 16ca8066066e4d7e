"""Looking inside a user's agent for chance and memory that its answers might not give away."""

import contextlib
import pickle
import random
from collections import deque
from collections.abc import Iterator
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from vedette.games.base import Game

_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_CONTAINERS = (dict, list, tuple, set, frozenset, deque)


def generators(agent: Any) -> list[Any]:
    """The random generators that it can get at."""
    return [part for part in _parts(agent, through_code=True) if isinstance(part, _GENERATORS)]


def generator_states(own: list[Any]) -> bytes:
    """Changes whenever one of these is used, or the global generator of Python or NumPy."""
    # The system's generator has no state, so it is taken to be in use.
    states = [each.random() if isinstance(each, random.SystemRandom) else each for each in own]
    return pickle.dumps([states, random.getstate(), np.random.get_state()])  # noqa: NPY002


def contents(agent: Any) -> list[Any]:
    """Changes whenever anything that it holds does."""
    return [_content(part) for part in _parts(agent, through_code=False)]


def _content(part: Any) -> Any:
    if isinstance(part, _CONTAINERS):
        return [*map(id, part), *map(id, part.values() if isinstance(part, dict) else ())]
    if getattr(part, "__dict__", None):
        return list(map(id, vars(part).values()))
    try:
        return hash(pickle.dumps(part))
    except (pickle.PicklingError, TypeError, AttributeError):
        return id(part)


def _parts(agent: Any, through_code: bool) -> Iterator[Any]:
    met, waiting = {}, [agent]
    while waiting:
        part = waiting.pop()
        if id(part) in met or isinstance(part, ModuleType | type | Game):
            continue
        met[id(part)] = part
        yield part
        if isinstance(part, _CONTAINERS):
            waiting += part.values() if isinstance(part, dict) else part
        waiting += getattr(part, "__dict__", {}).values()
        if through_code:
            waiting += _used_by(part)


def _used_by(code: Any) -> list[Any]:
    if isinstance(code, partial):
        return [code.func, code.args, code.keywords]
    if isinstance(code, MethodType):
        return [code.__func__, code.__self__]
    if not isinstance(code, FunctionType):
        return []
    used = [code.__defaults__, code.__kwdefaults__, *map(code.__globals__.get, code.__code__.co_names)]
    for cell in code.__closure__ or ():
        with contextlib.suppress(ValueError):
            used.append(cell.cell_contents)
    return used
