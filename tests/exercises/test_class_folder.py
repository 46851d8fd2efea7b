import csv
import os
import re
import subprocess
import sys
import zipfile
from fractions import Fraction

import pytest
from pypdf import PdfReader

from symepi._cli import main

SIS = "S' = -bSI + pI; I' = bSI - pI"


def run(folder, *more, model=SIS):
    return main(["exercises", model, "--seed", "3", "-o", str(folder), *map(str, more)])


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def answers(folder):
    with open(folder / "keys/answers.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def numbers(text):
    return {name: Fraction(x) for name, x in re.findall(r"(\w+) = ([\d./e-]+)", text)}


@pytest.fixture(scope="module")
def quiz(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quiz")
    assert run(folder, "--count", 9, model="sirs") == 0
    return folder


def test_sheets_differ_only_in_their_numbers_and_hold_no_answer(quiz):
    sheets = [path.read_text("utf-8") for path in sorted((quiz / "sheets").iterdir())]
    assert len(set(sheets)) == 9
    assert len({re.sub(r"\\frac|[\d.{}/]", "", sheet) for sheet in sheets}) == 1
    assert not re.search(r"saddle|stable (node|focus)|R_\{?0", "".join(sheets))
    combined = (quiz / "all-sheets.md").read_text("utf-8")
    assert all(sheet in combined for sheet in sheets)


def test_a_key_has_the_parts_and_marks_of_its_sheet(quiz):
    sheet, key = (
        (quiz / part / "variant-003.md").read_text("utf-8") for part in ("sheets", "keys")
    )
    parts = [line for line in sheet.splitlines() if "marks" in line]
    assert len(parts) > 4 and all(line in key for line in parts)
    *marks, total = map(int, re.findall(r"(\d+) marks", sheet))
    assert sum(marks) == total
    assert "pmatrix" in key


def test_the_table_of_answers_agrees_with_the_formulas(quiz):
    for row in answers(quiz):
        a, b, c, n = (numbers(row["Values"])[name] for name in "abcN")
        assert numbers(row["R0"]) == {"R0": b * n / c}
        assert row["Fixed point 1"].endswith("saddle" if b * n > c else "stable node")
        i = a * (b * n - c) / (b * (a + c))
        endemic = {"S": c / b, "I": i, "R": c * i / a} if i > 0 else {}
        assert numbers(row["Fixed point 2"]) == endemic


def test_a_script_is_marked_against_its_own_variant(quiz, tmp_path):
    first, second = (numbers(row["R0"])["R0"] for row in answers(quiz)[:2])
    assert first != second
    script = tmp_path / "script.md"
    script.write_text(f"The basic reproduction number is $R_0 = {first}$.\n", "utf-8")
    verdicts = [
        main(["check", str(script), "--model", str(quiz / f"keys/variant-00{k}.toml")])
        for k in (1, 2)
    ]
    assert verdicts == [0, 1]


def test_an_unguarded_script_on_other_hashes_writes_the_same_bytes(quiz, tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import symepi\nprint('started')\n"
        "symepi.exercises(symepi.load('sirs'), 9, seed=3).save('again')\n"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "77"}
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("started\n", "")
    assert contents(tmp_path / "again") == contents(quiz)


def test_a_second_run_removes_its_own_stale_files_and_no_others(tmp_path):
    run(tmp_path, "--count", 3)
    (tmp_path / "sheets/cover.md").write_text("mine")
    run(tmp_path, "--count", 2)
    names = sorted(path.name for path in (tmp_path / "sheets").iterdir())
    assert names == ["cover.md", "variant-001.md", "variant-002.md"]


def test_a_refused_run_changes_nothing(tmp_path, capsys):
    run(tmp_path, "--count", 2)
    before = contents(tmp_path)
    narrow = 'equations = "x\' = x(K - x)"\nranges = { K = [5, 5] }'
    assert run(tmp_path, "--count", 2, model=narrow) == 2
    assert "only 1 of the 2" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_names_stay_text_in_files_sheets_and_the_table(tmp_path):
    roster = tmp_path / "class.csv"
    roster.write_text("Name\n../Zoë *Ek*\n=1+1\nCON\nAnna Li\nanna li\n李明\n", "utf-8")
    assert run(tmp_path / "quiz", "--roster", roster) == 0
    stems = [row["Sheet"] for row in answers(tmp_path / "quiz")]
    assert stems == ["zoe-ek", "1-1", "con-2", "anna-li", "anna-li-2", "李明"]
    assert answers(tmp_path / "quiz")[1]["Name"] == "'=1+1"
    assert r"Zoë \*Ek\*" in (tmp_path / "quiz/sheets/zoe-ek.md").read_text("utf-8")


def test_sheets_survive_newcomers_even_when_variants_are_scarce(tmp_path):
    roster, model = tmp_path / "class.csv", "x[t+1] = rx(1 - x)"
    tables = []
    for numbered in (range(10, 16), range(4, 16)):
        roster.write_text("Name\n" + "".join(f"Student {k}\n" for k in numbered))
        assert run(tmp_path / "quiz", "--roster", roster, model=model) == 0
        tables.append({row["Name"]: row["Values"] for row in answers(tmp_path / "quiz")})
    assert tables[0].items() <= tables[1].items()
    assert len(set(tables[1].values())) == 12


@pytest.mark.parametrize(
    ("format", "extension"),
    [("text", "txt"), ("latex", "tex"), ("html", "html"), ("ipynb", "ipynb")]
    + [("pdf", "pdf"), ("docx", "docx")],
)
def test_the_combined_file_has_every_sheet_and_no_working(tmp_path, format, extension):
    assert run(tmp_path, "--count", 2, "--format", format) == 0

    def text(name):
        path = tmp_path / f"{name}.{extension}"
        if format == "pdf":
            return "".join(page.extract_text() for page in PdfReader(path).pages)
        if format == "docx":
            return zipfile.ZipFile(path).read("word/document.xml").decode()
        return path.read_text("utf-8")

    for name in ("all-sheets", "keys/all-keys"):
        assert re.findall(r"Variant\W(\d)", text(name)) == ["1", "2"]
        assert ("unstable" in text(name)) == name.startswith("keys")
    assert "unstable" not in text("sheets/variant-002")


def test_figures_go_in_the_keys_only(tmp_path):
    assert run(tmp_path, "--count", 1, "--figures") == 0
    pictures = [name for name in contents(tmp_path) if name.endswith(".svg")]
    assert pictures and all(name.startswith("keys/") for name in pictures)
