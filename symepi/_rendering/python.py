"""Write formulas as Python for a notebook's cells, with SymPy imported as sp."""

import builtins
import keyword
import re

from .._formula.plain import plain
from .._formula.tree import Call, Const, Div, Formula, Num, Pow, Sym, names, number, rebuild

_CONSTANTS = {"pi": "sp.pi", "i": "sp.I", "infinity": "sp.oo"}
_MODULES = ("sp", "np", "plt", "display", "solve_ivp")


def python(formula: Formula | str) -> str:
    """A formula as an exact expression, or a name as a variable."""
    return plain(_exact(Sym(formula) if isinstance(formula, str) else formula))


def _variable(name: str) -> str:
    """The cells' own variables all start with the_, so that a model's names leave them alone."""
    taken = keyword.iskeyword(name) or hasattr(builtins, name) or name in _MODULES
    return re.sub(r"\W", "_", name) + "_" * (taken or name.startswith("the_") or name.endswith("_"))


def _exact(node: Formula) -> Formula:
    match node:
        case Sym(name):
            return Sym(_variable(name))
        case Const(name):
            return Sym(_CONSTANTS[name])
        case Num(value) if value.denominator > 1:
            return Call("sp.Rational", (number(value.numerator), number(value.denominator)))
        case Call(function, arguments):
            return Call(f"sp.{function}", tuple(map(_exact, arguments)))
        case Div(first, second) | Pow(first, second) if not names(node):  # 1/3 would be a float
            return type(node)(Call("sp.S", (_exact(first),)), _exact(second))
    return rebuild(node, _exact)
