"""How long the command takes to mark a two-page script, and a class of 200."""

import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

SCRIPTS = sorted((Path(__file__).parents[1] / "tests/checking/scripts").glob("*.marked"))


def seconds(*arguments: str | Path) -> float:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "symepi", *arguments], capture_output=True)
    if done.returncode > 1:
        raise SystemExit(done.stderr.decode())
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        solution = folder / "sirs.md"  # about three pages, and denser than a student's
        seconds("derive", "sirs", "-o", solution)
        best = min(seconds("check", solution, "--format", "json") for _ in range(3))
        print(f"the SIRS solution, {solution.stat().st_size} bytes: {best:.2f} s")
        (folder / "class").mkdir()
        for number, script in enumerate(islice(cycle(SCRIPTS), 200)):
            text = "".join(f"{row[2:]}\n" for row in script.read_text("utf-8").splitlines())
            (folder / "class" / f"{number}-{script.stem}").write_text(text, "utf-8")
        print(
            f"200 scripts: {seconds('check', folder / 'class', '-o', folder / 'marks.csv'):.1f} s"
        )


if __name__ == "__main__":
    main()
