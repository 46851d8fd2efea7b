"""Time and memory of writing a class's sheets and keys: python benchmarks/exercises.py"""

import sys
import tempfile

from documents import command

SECONDS = 20  # for 200 variants as Markdown
GROWTH = 1.1  # of memory, from 200 variants to 600


def main() -> int:
    print("SIRS variants with keys; memory is of the command and its workers together")
    measured = {}
    for format, count in (("markdown", 200), ("markdown", 600), ("pdf", 40)):
        with tempfile.TemporaryDirectory() as folder:
            options = ("--count", str(count), "--seed", "1", "--format", format, "-o", folder)
            seconds, megabytes = measured[count] = command("exercises", "sirs", *options)
        print(f"  {count:4} as {format:9}{seconds:6.1f} s {megabytes:5.0f} MB")
    return int(measured[200][0] > SECONDS or measured[600][1] > GROWTH * measured[200][1])


if __name__ == "__main__":
    sys.exit(main())
