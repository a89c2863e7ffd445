#!/usr/bin/env python3
"""Time wacc-lab itself: compiling beside gcc, growth with size, and running beside CPython.

Each time is the least wall-clock time of several runs, and each ratio comes from this one run.
Needs Linux and gcc-arm-linux-gnueabi.

  benches/speed.py target/release/wacc-lab
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import icount
import large
import wacc2c

FIVE_LINES = "begin\n  int x = 0 ;\n  read x ;\n  println x * x + 1\nend\n"
PYTHON_FIB = "def fib(n):\n    return n if n < 2 else fib(n - 1) + fib(n - 2)\nprint(fib(32))\n"


@dataclass(order=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds * 1000:,.1f} ms"


def measure(runs: int, *command: str | Path, stdin: bytes = b"") -> Cost:
    def once() -> Cost:
        with tempfile.TemporaryFile() as given:
            given.write(stdin)
            given.seek(0)
            start = time.perf_counter()
            child = subprocess.Popen(command, stdin=given, stdout=subprocess.DEVNULL)
            _, child.returncode, usage = os.wait4(child.pid, 0)
        if child.returncode:
            sys.exit(f"this failed: {command}")
        return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)

    return min(once() for _ in range(runs))


def main(binary: Path, scratch: Path) -> None:
    def save(name: str, text: str) -> Path:
        (scratch / name).write_text(text)
        return scratch / name

    def compiling(runs: int, text: str) -> Cost:
        return measure(runs, binary, "compile", save("large.wacc", text), "-o", scratch / "out.s")

    print(f"compile five lines: {compiling(30, FIVE_LINES)}")

    text = large.program("functions", 1000)
    twin = save("twin.c", wacc2c.Translator(text).program())
    flags = [icount.CPU, "-marm", "-O2", "-w", "-S"]
    ours, gcc = compiling(30, text), measure(3, icount.CROSS, *flags, twin, "-o", scratch / "out.s")
    print(
        f"compile functions 1000: {ours}, gcc {gcc}, {gcc.seconds / ours.seconds:.0f} times faster"
    )

    for shape in large.SHAPES:
        small, big = (compiling(3, large.program(shape, lines)) for lines in (10_000, 100_000))
        print(
            f"compile {shape} 10,000 to 100,000:",
            f"{small} to {big} ({big.seconds / small.seconds:.1f}-fold),",
            f"{small.megabytes:.0f} to {big.megabytes:.0f} MB",
            f"({big.megabytes / small.megabytes:.1f}-fold)",
        )

    python = measure(5, sys.executable, save("fib.py", PYTHON_FIB))
    for name in ("fib.wacc", "fib.rec"):
        source = save(name, (icount.HERE / "programs" / name).read_text().replace("29", "32"))
        ours = measure(5, binary, "run", source, stdin=b"32")
        print(f"run {name} 32: {ours}, CPython {python}, {ours.seconds / python.seconds:.2f} of it")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(folder))
