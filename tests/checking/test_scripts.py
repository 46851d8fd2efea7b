"""Whole scripts in many styles, against their marks."""

from pathlib import Path

import pytest

from symepi._checking.marking import mark

SCRIPTS = sorted(Path(__file__).with_name("scripts").glob("*.marked"))
WANTED = {"=": "right", "!": "wrong", ">": "follows"}
# Lines that are known to get a milder verdict than their mark: none is an alarm or a missed slip.
LIMITS = {
    "chemostat-labbook.txt": {26},  # a bound on a parameter, with no word for what it bounds
    "fishery-memo.txt": {14, 18},  # the place of a maximum is taken as a definition
    "outbreak-peak-essay.md": {19},  # so is an equation that brings in a new letter
}


@pytest.mark.parametrize("path", SCRIPTS, ids=lambda path: path.stem)
def test_each_line_gets_its_mark(path):
    rows = path.read_text("utf-8").splitlines()
    claims = mark("".join(f"{row[2:]}\n" for row in rows), path.stem).claims
    unmet = set()
    for line, row in enumerate(rows, 1):
        said = {claim.finding.verdict for claim in claims if claim.line == line}
        verdict = next((v for v in ("wrong", "follows", "right") if v in said), "")
        if row[:1] in ("=", ".", ""):
            assert verdict in ("right", ""), f"false alarm on line {line}"
        if row[:1] in WANTED and verdict != WANTED[row[0]]:
            unmet.add(line)
    assert unmet == LIMITS.get(path.stem, set())
