"""Runs each benchmark in a process of its own, so that its peak memory is its own, and prints Markdown."""

import multiprocessing
import pkgutil
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

import benchmarks
from benchmarks.harness import MissingDataError


def measure(module, name):
    try:
        for row in getattr(import_module(f"benchmarks.{module}"), name)():
            peak = max(
                resource.getrusage(w).ru_maxrss for w in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
            )
            megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
            verdict = "" if row.met is None else "met" if row.met and megabytes < 2048 else "**missed**"
            print(
                f"| {row.work} | {row.target} | {row.measured} | {megabytes:,.0f} | {verdict} |", flush=True
            )
    except MissingDataError as reason:
        print(f"| {module}.{name} | | skipped: {reason} | | |", flush=True)


def main(wanted):
    found = [
        (module.name, name)
        for module in pkgutil.iter_modules(benchmarks.__path__)
        if not module.name.startswith("_") and not module.ispkg
        for name in vars(import_module(f"benchmarks.{module.name}"))
        if name.startswith("bench_") and any(part in f"{module.name}.{name}" for part in wanted or [""])
    ]
    if not found:
        sys.exit(f"no benchmark's name contains {' or '.join(wanted)}")
    print("| Work | Target | Measured | Peak MB | |\n|---|---|---|---:|---|", flush=True)
    for module, name in found:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(import_module("benchmarks.__main__").measure, module, name).result()


if __name__ == "__main__":
    main(sys.argv[1:])
