"""What comes with the extra `documents`, and what to say when it is missing."""

from importlib.util import find_spec
from typing import Any

from .._errors import InputError
from .._results import Analysis


def require(purpose: str, *modules: str, otherwise: str = "") -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise InputError(
            f"{purpose} needs {' and '.join(missing)}, from symepi's extra 'documents'",
            hint='Install it with: pip install "symepi[documents]"\n'
            f'In a checkout of symepi: pip install ".[documents]"\n{otherwise}'.rstrip(),
        )


def require_figures() -> None:
    require("drawing figures", "matplotlib", "scipy", otherwise="Or add --figures none.")


def draw(analysis: Analysis, wanted: tuple[str, ...] | None) -> list[Any]:
    require_figures()
    from .._figures import figures

    return list(figures(analysis, wanted))
