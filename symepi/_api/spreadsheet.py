"""Keep text as text in a CSV file."""


def printable(text: str) -> str:
    """With no control codes, which could reach a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def text_cell(text: str) -> str:
    """A spreadsheet would run a cell that starts as a formula does."""
    return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + printable(text)
