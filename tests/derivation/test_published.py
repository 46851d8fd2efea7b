"""Models with published answers. Each names its source; the answers are model-transcribed."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import sympy
from derivation.experiment import Experiment, words

from symepi._derivation import analyse
from symepi._formula.floats import Scope, holds
from symepi._formula.tree import FALSE, TRUE
from symepi._reading import read_model

LINES = Path(__file__).with_name("models.jsonl").read_text("utf-8").splitlines()
CASES = {case["id"]: case for case in map(json.loads, LINES)}


def published(formula, scope):
    def number(name):
        known = name[0] in scope or name[0] in scope.formulas[0]
        return f"({scope[name[0]]!r})" if known else name[0]

    return sympy.sympify(re.sub(r"\b[A-Za-z]\w*\b(?!\()", number, str(formula)))


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_experiment_and_source(name):
    source = CASES[name]["published"]
    analysis = analyse(read_model(CASES[name]["model"], "model.toml"), None)
    assert analysis.unresolved == ()
    assert "Sym(" not in words(analysis)
    kinds = {bifurcation.kind for bifurcation in analysis.bifurcations}
    assert kinds >= {known["kind"] for known in source.get("bifurcations", [])}
    states = analysis.system.states
    for seed in range(3):
        experiment = Experiment(analysis, seed)
        claimed = experiment.check(starts=4)
        scope = Scope(experiment.values, analysis.system.definitions)
        if source.get("r0"):
            ours, theirs = experiment.number(analysis.r0), float(published(source["r0"], scope))
            assert np.isclose([ours, ours**2, ours**0.5], theirs).any()
        for known in source.get("equilibria", []):
            x = [
                published(known["point"].get(s, s), scope) if not _mentions(known, states) else None
                for s in states
            ]
            if None in x or not all(c.is_real for c in x):
                continue
            x = np.array(x, float)
            if any(
                c < -1e-12 and s not in analysis.system.real for c, s in zip(x, states, strict=True)
            ):
                continue
            equilibrium, at = next((e, at) for e, at, y in claimed if np.allclose(x, y, 1e-6, 1e-9))
            if isinstance(known.get("stable"), str):
                assert holds(equilibrium.stable, at) == bool(published(known["stable"], scope))
            elif "stable" in known:
                assert equilibrium.stable == (TRUE if known["stable"] else FALSE)


def _mentions(known, states):
    """A continuum is published in terms of a state."""
    text = " ".join(str(known["point"].get(s, s)) for s in states)
    return set(re.findall(r"[A-Za-z]\w*", text)) & set(states)
