"""Turn what people type into a System, or refuse it with the place and the cause.

Text is rewritten into one alphabet (characters, latex, timing), cut into statements (statements,
draft), parsed (tokens, grammar.lark, formulas) and put together (equations, assembly, model_file).
"""

from .decoding import decode
from .models import example_names, example_text, load_model, read_model
from .values import read_condition, read_values

__all__ = [
    "decode",
    "example_names",
    "example_text",
    "load_model",
    "read_condition",
    "read_model",
    "read_values",
]
