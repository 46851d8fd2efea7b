"""Time of drawing the SIRS handout's figures: python benchmarks/figures.py"""

import sys
import time
from importlib import import_module

from symepi._derivation import analyse
from symepi._figures import figures
from symepi._reading import example_text, read_model

SECONDS = 2  # without the imports


def main() -> int:
    analysis = analyse(read_model(example_text("sirs")))
    start = time.perf_counter()
    import_module("symepi._figures.choice")
    loaded = time.perf_counter()
    images = [figure.image("svg") for figure in figures(analysis)]
    seconds = time.perf_counter() - loaded
    print(f"Importing Matplotlib and SciPy {loaded - start:6.2f} s")
    print(f"Drawing {len(images)} figures as SVG       {seconds:6.2f} s")
    return int(seconds > SECONDS)


if __name__ == "__main__":
    sys.exit(main())
