"""Waiting for a solve in such a way that its limits and Ctrl-C always work.

Methods watch the clock themselves, but one call into HiGHS or NumPy can take long, and Python handles no
signal inside it. So the work runs on a thread of its own, and the caller's thread only waits. Work that
overruns is left behind, and ends when it next looks at the clock.
"""

import contextvars
import signal
import sys
import threading
from collections.abc import Callable

from vedette.solvers.search import Clock

GRACE = 1.5
"""Seconds past the limit in which to stop, and to score the strategy."""
MOST_BYTES = 3 * 2**30
"""The memory that a solve may add to the most that the process has held before."""
_THREAD_NAME = "vedette-solve"
_POLL = 0.05


def finish_in_time(work: Callable[[], None], clock: Clock, limit: float, waiting: Callable[[], None]) -> bool:
    """Run `work`, and say whether it ended within `GRACE` of the limit. `waiting` is called meanwhile.

    The first Ctrl-C runs the clock out, and a second one quits. Where the caller has a handler of its own,
    that one decides. Work that takes over `MOST_BYTES` raises `MemoryError`.
    """
    failures: list[BaseException] = []
    done, most_bytes = threading.Event(), _peak_bytes() + MOST_BYTES

    def run() -> None:
        try:
            work()
        except BaseException as error:
            failures.append(error)
        finally:
            done.set()

    def interrupt(*_: object) -> None:
        nonlocal limit
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.interrupted, limit = True, min(limit, clock.seconds)

    in_main_thread = threading.current_thread() is threading.main_thread()
    gentle = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), name=_THREAD_NAME)
    if gentle:
        signal.signal(signal.SIGINT, interrupt)
    try:
        thread.start()
        while not done.wait(_POLL):
            if clock.seconds > limit + GRACE:
                return False
            if _peak_bytes() > most_bytes:
                raise MemoryError
            waiting()
    finally:
        if done.is_set():
            thread.join()
        else:
            clock.abandoned = True
        if gentle:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if failures:
        raise failures[0]
    return True


def left_behind() -> bool:
    """Whether any work that overran is still going."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def _peak_bytes() -> int:
    """The most memory that this process has held. Windows does not say."""
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
