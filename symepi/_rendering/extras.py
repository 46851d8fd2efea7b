"""What comes with the extra `documents`, and what to say when it is missing."""

from importlib.util import find_spec

from .._errors import InputError
from .._figures import Figure, figures
from .._results import Analysis


def require(purpose: str, *modules: str, otherwise: str = "") -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise InputError(
            f"{purpose} needs {' and '.join(missing)}, from symepi's extra 'documents'",
            hint='Install it with: pip install "symepi[documents]"\n'
            f'In a checkout of symepi: pip install ".[documents]"\n{otherwise}'.rstrip(),
        )


def draw(analysis: Analysis, wanted: tuple[str, ...] | None) -> list[Figure]:
    require("drawing figures", "matplotlib", "scipy", otherwise="Or add --figures none.")
    return figures(analysis, wanted)
