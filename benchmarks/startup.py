"""Whole processes, from launch to exit."""

import subprocess
import sys
import tempfile

from benchmarks.harness import Row, timed


def seconds(*arguments, repeats=7):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *arguments]
        return timed(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True), repeats)[0]


def bench_start():
    theirs = seconds("-c", "import gymnasium")
    for work, arguments in {
        "import vedette": ("-c", "import vedette"),
        "vedette --help": ("-m", "vedette", "--help"),
    }.items():
        ours = seconds(*arguments)
        measured = f"{ours / theirs:.2f} times ({ours:.2f} s against {theirs:.2f} s)"
        yield Row(f"`{work}`", "within twice importing Gymnasium", measured, ours <= 2 * theirs)


def bench_first_run():
    ours = seconds("-m", "vedette", "run", "border-uav", repeats=1)
    yield Row("`vedette run border-uav`", "10 s", f"{ours:.1f} s", ours < 10)
