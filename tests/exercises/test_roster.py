import pytest
from hypothesis import given
from hypothesis import strategies as st

from symepi import InputError
from symepi._exercises.roster import read_roster

CLASS = [("Zoë Müller", "id 123"), ("José O'Brien", "id 4567")]
ROWS = [
    ["Student ID", "First name", "Surname", "Group"],
    ["00123", "Zoë", "Müller", "A"],
    ["4567", "José", "O'Brien", "B"],
]


def read(tmp_path, data):
    path = tmp_path / "class.csv"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return [(student.name, student.seat) for student in read_roster(path)]


@given(
    separator=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac-roman"]),
    above=st.sampled_from([[], ["Biology 101, autumn"], ["Class list", ""]]),
    quoted=st.booleans(),
    order=st.permutations(range(4)),
)
def test_every_way_of_saving_gives_the_same_class(
    tmp_path_factory, separator, ending, encoding, above, quoted, order
):
    rows = [separator.join(f'"{row[k]}"' if quoted else row[k] for k in order) for row in ROWS]
    text = ending.join([*above, *rows, separator * 3, ""])
    assert read(tmp_path_factory.mktemp("roster"), text.encode(encoding)) == CLASS


@pytest.mark.parametrize(
    "text",
    [
        "Matrikelnummer;Vorname;Nachname\n123;Zoë;Müller\n4.567;José;O'Brien\n",
        "sep=;\nID;Name\n123.0;Zoë Müller\n'4567;José  O'Brien\nTotal;\n",
        'Name,ID\nZoë Müller,="00123"\nJosé O\'Brien,4567\nZoë Müller,123\n',
        "No,Nom,Prénom,Matricule\n1,Müller,Zoe\u0308,123\n2,O'Brien,José,4567\n",
    ],
)
def test_other_headings_and_cells(tmp_path, text):
    assert read(tmp_path, text) == CLASS


def test_bare_names_below_a_title_and_two_people_with_one_name(tmp_path):
    names, seats = zip(*read(tmp_path, "Tuesday group\n\nAnna Li\nBo Ek\nAnna Li\n"), strict=True)
    assert names == ("Anna Li", "Bo Ek", "Anna Li")
    assert len(set(seats)) == 3


def test_the_order_of_a_name_does_not_change_its_seat(tmp_path):
    assert read(tmp_path, "Name\nLi, Anna\n")[0][1] == read(tmp_path, "Name\nanna li\n")[0][1]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "no students"),
        ("Name,ID\n", "no students"),
        ("Name,ID\nAnna Li,7\nBo Ek,007\n", "line 3: Bo Ek has the same ID"),
        ("Name,ID\nAnna Li,2.02E+11\n", "line 2: the spreadsheet has rounded"),
        ("Anna,Li,A\nBo,Ek,B\n", "no heading"),
        ("Name\nИван Петров\n".encode("cp1251"), "line 2: the roster is in an encoding"),
        ("Name\nMichał Wałęsa\n".encode("cp1250"), "line 2: the roster is in an encoding"),
    ],
)
def test_refusals_name_the_cause(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, data)
