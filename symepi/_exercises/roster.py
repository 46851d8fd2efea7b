"""Read a class list as a spreadsheet saves it."""

import csv
import io
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from .._errors import InputError, Place
from .._reading.decoding import read_file, unify_lines

# Headings, in lower case and without accents, spaces or punctuation. The first match wins.
_HEADINGS = {
    "first": "(student|preferred|legal)?(first|given|fore|christian)(names?)?"
    "|prenom|vorname|voornaam",
    "last": "(student|legal)?(last|family|sur)(names?)?|nachname|familienname|nomdefamille"
    "|apellidos?|cognome|achternaam|sobrenome",
    "name": "(students?|pupils?|candidates?|participants?|full|display|sortable)?(names?)?"
    "|nom|nombre|nome|naam|etudiant|eleve|alumno|estudiante|nomprenom|nometprenom",
    "id": "(student|candidate|sis|sisuser|user|orgdefined|university)?(id|idnumber|identifier)"
    "|(student|candidate|matric|matriculation|registration|roll)(number|no|nr)"
    "|matrikel(nummer|nr)?|matricule|matricola|numeroetudiant|sid|uid|netid|username|login",
    "email": "(student)?e?mail(address|adresse)?|courriel|correo",
}
_NOT_PEOPLE = re.compile(r"(grand)?totals?|average|mean|count|pointspossible|studenttest")
_EXAMPLE = "Head the columns Name, or First name and Surname, and add ID if there is one."

Row = tuple[int, list[str]]  # a line number, and its cells


@dataclass(frozen=True)
class Student:
    name: str
    id: str = ""  # or an email address
    namesakes: int = 0  # how many before have the same name, with no id to tell them apart

    @property
    def seat(self) -> str:
        """What decides the student's sheet. It survives the ways a spreadsheet rewrites a cell."""
        if self.id:
            return "id " + (self.id.casefold().lstrip("0") or "0")
        words = sorted(re.findall(r"[^\s,]+", self.name.casefold()))
        return f"name {' '.join(words)} {self.namesakes}"


def read_roster(path: str | os.PathLike[str]) -> list[Student]:
    file = os.fspath(path)
    if re.search(r"\.(xlsx?|ods|numbers)$", file, re.IGNORECASE):
        raise InputError("a roster must be text", Place(file), "Save the sheet as CSV.")
    rows = _rows(_text(file), file)
    start, columns = _layout(rows, file)
    found: list[tuple[int, str, str]] = []
    for line, cells in rows[start:]:
        cell = {role: cells[k] if k < len(cells) else "" for role, k in columns.items()}
        name = " ".join(filter(None, (cell.get(role) for role in ("first", "name", "last"))))
        identifier = _identifier(cell.get("id") or cell.get("email", ""), Place(file, line))
        repeats_heading = start and _roles(cells) and cells == rows[start - 1][1]
        if (
            _bare(name or identifier)
            and not repeats_heading
            and not _NOT_PEOPLE.fullmatch(_bare(name or identifier))
        ):
            found.append((line, name or identifier, identifier))
    if not found:
        raise InputError("the roster has no students", Place(file), _EXAMPLE)
    return students(found, file)


def students(entries: Iterable[tuple[int, str, str]], file: str = "") -> list[Student]:
    """From lines, names and ids. A row that is there twice counts once."""
    seats: dict[str, tuple[int, Student]] = {}
    seen: Counter[str] = Counter()
    for line, name, identifier in entries:
        student = Student(_clean(name), identifier)
        if not identifier:
            seen[student.seat] += 1
            student = Student(student.name, "", seen[student.seat] - 1)
        earlier, other = seats.setdefault(student.seat, (line, student))
        if _bare(other.name) != _bare(student.name):
            raise InputError(
                f"{student.name} has the same ID, {identifier}, as {other.name} on line {earlier}",
                Place(file, line),
            )
    return [student for _, student in seats.values()]


def _text(file: str) -> str:
    """Names in a Western code page are read. Any other would come out garbled, and is refused."""
    text = read_file(file)
    data = Path(file).read_bytes() if os.path.isfile(file) else b""
    if (
        b"\0" in data
        or data.startswith((b"\xff\xfe", b"\xfe\xff"))
        or "\ufffd" not in data.decode("utf-8", "replace")
    ):
        return text
    for reading in (text, unify_lines(data.decode("mac-roman"))):
        if not any(map(_is_garbled, reading.split("\n"))):
            return reading
    line, garbled = next((n, x) for n, x in enumerate(text.split("\n"), 1) if _is_garbled(x))
    raise InputError(
        "the roster is in an encoding that cannot be told for certain",
        Place(file, line, text=garbled),
        'Save it as "CSV UTF-8".',
    )


def _is_garbled(line: str) -> bool:
    """Whether a word has a symbol or an accented capital inside it, or nothing but accents."""
    kinds = "".join(
        ("a" if c.islower() else "A" if c.isupper() else " ")
        if c.isascii()
        else "é"
        if c.islower()
        else "É"
        if c.isupper()
        else " "
        if c in "\xa0’‘–—°"
        else "?"
        for c in line
    )
    return bool(re.search(r"[aé]É|[AÉ]É[aé]|\w\?|\?\w|[éÉ?]{4}", kinds))


def _clean(cell: str) -> str:
    visible = re.sub(
        "\x1b\\[[0-9;]*m|[\u200b\u200e\u200f\u2060\ufeff\x00-\x08\x0e-\x1f\x7f]", "", cell
    )
    text = " ".join(unicodedata.normalize("NFC", visible).split())
    return text[2:-1] if re.fullmatch('=".*"', text) else text


def _bare(cell: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", cell.casefold()) if c.isalnum())


def _identifier(cell: str, place: Place) -> str:
    if re.fullmatch(r"\d[.,]\d+E\+\d+", cell, re.IGNORECASE):
        raise InputError(
            f"the spreadsheet has rounded this ID to {cell}",
            place,
            "Format the column as text, and save it again.",
        )
    cell = re.sub(r"^'|(?<=\d)[.,]0{1,2}$", "", cell)
    return re.sub(r"\D", "", cell) if re.fullmatch(r"\d{1,3}([ ,.']\d{3})+", cell) else cell


def _rows(text: str, file: str) -> list[Row]:
    """Split by whichever separator gives headings or, failing that, most rows of one width."""
    text = re.sub(r'\A"?sep=.?"?\n', "\n", text)

    def split(separator: str) -> list[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows = [(reader.line_num, [_clean(cell) for cell in cells]) for cells in reader]
        return [(line, cells) for line, cells in rows if any(cells) and cells[0][:2] != "# "]

    def merit(rows: list[Row]) -> tuple[int, bool, bool]:
        headings = max((len(_roles(cells)) for _, cells in rows[:20]), default=0)
        width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0
        fits = all(len(cells) >= width for _, cells in rows if _roles(cells))
        return headings, fits, width > 1

    try:
        rows = max(map(split, "\t;,|"), key=merit)
    except csv.Error as error:
        raise InputError(f"the roster cannot be read: {error}", Place(file)) from None
    for line, cells in rows:
        if any(len(cell) > 300 for cell in cells) and text.count('"') % 2:
            raise InputError("a quotation mark above here is not closed", Place(file, line))
    return rows


def _roles(cells: list[str]) -> dict[str, int]:
    roles: dict[str, int] = {}
    for k, heading in enumerate(map(_bare, cells)):
        role = next((r for r, words in _HEADINGS.items() if re.fullmatch(words, heading)), None)
        if heading and role:
            roles.setdefault(role, k)
    if {"first", "last"} <= roles.keys():
        roles.pop("name", None)
    return roles


def _layout(rows: list[Row], file: str) -> tuple[int, dict[str, int]]:
    """The first row of students, and the column that plays each role."""
    headed = [(len(_roles(cells)), -k) for k, (_, cells) in enumerate(rows[:20])]
    count, position = max(headed, default=(0, 0))
    if count:
        return 1 - position, _roles(rows[-position][1])
    filled = [[k for k, cell in enumerate(cells) if cell] for _, cells in rows]
    if all(len(columns) == 1 for columns in filled):
        gaps = [k + 1 for k, (above, below) in enumerate(pairwise(rows)) if below[0] > above[0] + 1]
        titled = len(gaps) == 1 and gaps[0] <= 2 <= len(rows) - gaps[0]  # a title, then a blank row
        return gaps[0] if titled else 0, {"name": filled[-1][0] if filled else 0}
    raise InputError(
        "the roster has several columns, and no heading says which holds the names",
        Place(file, rows[0][0]),
        _EXAMPLE,
    )
