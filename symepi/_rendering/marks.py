"""Private-use characters that carry formulas and authors' text through a template unharmed."""

import re

OPEN, OTHERWISE, CLOSE = "\ue000", "\ue001", "\ue002"  # a formula: displayed, then inline
REFERENCE, CODE, HELD, END = "\ue003", "\ue004", "\ue005", "\ue006"

# A blank line in a template's source. A line that a tag leaves empty parts no paragraphs.
PARAGRAPH = "\f\n"

# Each character of the markup has a double, which the markup's parser takes for a letter.
_MARKUP = "*$|#-:{}`. "
_PROTECT = {ord(c): 0xE100 + ord(c) for c in _MARKUP}
_RESTORE = {double: c for c, double in _PROTECT.items()}
_DOUBLE = re.compile("[\ue100-\ue17f]")


def protect(text: str) -> str:
    return text.translate(_PROTECT)


def restore(text: str) -> str:
    return text if text.isascii() or not _DOUBLE.search(text) else text.translate(_RESTORE)
