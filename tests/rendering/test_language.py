import pytest
from rendering.support import rendered

from symepi import InputError
from symepi._formula.tree import Matrix, Sym
from symepi._rendering.documents import Options, render

a, b, c, beta = map(Sym, ["a", "b", "c", "beta"])


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("one\n  two , three\n\n\nfour", "one two, three\n\nfour"),
        ("**If $x^*$**, *so*", r"**If $x^{\ast}$**, *so*"),
        ("${{ c / b }}$ and $$ {{ c / b }} $$", "$c/b$ and\n\n$$\n\\frac{c}{b}\n$$"),
        ("{{ c / b }}", "$c/b$"),
        (r"${{ beta }}x + \mu{{ a }}{{ beta }}{{ a }}$", r"$\beta x + \mu a\beta a$"),
        (r"$\frac{{{ a }}}{{{ b }}}$", r"$\frac{a}{b}$"),
        ('${{ sym("k1") }}_t$', "${k_1}_t$"),
        ('{{ "$" ~ beta ~ "$" }} ${{ [a, b] | join("+") }}$', r"$\beta$ $a+b$"),
        ('{{ [a, b, c] | map("math") | series("or") }}', "$a$, $b$ or $c$"),
        ("{{ 3 | cardinal }} {{ 3 | ordinal }} {{ 22 | ordinal }}", "three third 22nd"),
        ("${{ (25 / 3) | decimal }}, {{ 1e5 | decimal }}$", "$8.33, 100000$"),
        ("${{ -0.00000123456 | decimal }}$", r"$-1.23 \times 10^{-6}$"),
        ("so $$ x = 1 $$, and", "so\n\n$$\nx = 1,\n$$\n\nand"),
        ("$$\\boxed{x > 1}$$.", "$$\n\\boxed{x > 1.}\n$$"),
        ("## A\n## B {-}\n## C", "## 1. A\n\n## B\n\n## 2. C"),
        ("# A\n## x\n# B\n## y", "# 1. A\n\n## 1.1 x\n\n# 2. B\n\n## 2.1 y"),
        ("## A\n::: page\n## B", "## 1. A\n\n---\n\n## 1. B"),
        ("- a\n  more\n\n- b\n1. c", "- a more\n- b\n\n1. c"),
        ("| a | b |\n|---|---|\n| $|x|$ | c |", "| a | b |\n|---|---|\n| $\\vert x\\vert$ | c |"),
        ("::: proposition\nIt holds.\n:::", "**Proposition 1.** It holds."),
        (
            "::: part 1\nA\n:::\n::: part 2\nB\n:::",
            "**(a)** A **[1 mark]**\n\n**(b)** B **[2 marks]**",
        ),
        ("so {% if a %}it{% endif %}\nis{% if a %}.{% endif %}\n\nNext", "so it is.\n\nNext"),
        ("${{ beta | string }}$", r"$\beta$"),
        ("one\n{{ 'two' if false }}\nthree", "one three"),
        ("**If $$x$$ and $$y$$**, so", "**If**\n\n$$\nx\n$$\n\n**and**\n\n$$\ny,\n$$\n\nso"),
        ("{# gone #}{#- gone too #}kept", "kept"),
    ],
)
def test_markup(tmp_path, template, expected):
    assert rendered(tmp_path, template, a=a, b=b, c=c, beta=beta) == expected + "\n"


def test_only_displays_that_are_referred_to_are_numbered(tmp_path):
    template = '{{ ref("z") }} $$x$$ {#x} $$y$$ {#y} $$z$$ {#z} {{ ref("y") }}'
    assert " ".join(rendered(tmp_path, template).split()) == (
        r"(2) $$ x $$ $$ y \tag{1} $$ $$ z \tag{2} $$ (1)"
    )


def test_a_fragment_leaves_numbers_to_its_host(tmp_path):
    first, second = (
        rendered(tmp_path, f"$${x}$$ {{#x}} " + '{{ ref("x") }}', "latex-fragment") for x in "xy"
    )
    label = first.split(r"\label")[1].split()[0]
    assert rf"\eqref{label}" in first
    assert label not in second
    assert r"\documentclass" not in first


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"\frac{dS}{dt} = \beta S^2 - k_1 I", "dS/dt = βS² − k₁I"),
        (r"\frac{a + b}{cd}", "(a + b)/(cd)"),
        (r"\frac{a}{b}c", "(a/b)c"),
        (r"\frac{a}{dc}(x + y)", "(a/(dc))(x + y)"),
        (r"\frac{d}{c}x", "(d/c)x"),
        (r"\frac{d}{dt}(S + I)", "d/dt (S + I)"),
        (r"\frac{\frac{a}{b}}{c}", "(a/b)/c"),
        (r"\sqrt{ab} + \sqrt{a}\,b", "√(ab) + √a b"),
        (r"e^{-\tau t/2} x^n y", "e^(−τt/2)x^n y"),
        (r"\lvert f'(S^\ast)\rvert \leq -1", "|f′(S*)| ≤ −1"),
    ],
)
def test_terminal_text_keeps_the_meaning(tmp_path, tex, expected):
    assert rendered(tmp_path, f"${tex}$", "text") == expected + "\n"


def test_a_terminal_draws_matrices(tmp_path):
    text = rendered(tmp_path, "$$J = {{ m }}$$", "text", m=Matrix(((a, b * c), (-a, c))))
    assert text.splitlines() == ["    J = ⎛ a    bc ⎞", "        ⎝ −a   c  ⎠"]


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("fine\n{{ nothing }}", "line 2.*'nothing' is undefined"),
        ("fine\n{% if %}", "line 2"),
        ("{{ ''.__class__.__mro__ }}", "unsafe"),
        ("{{ ref.__globals__ }}", "unsafe"),
        ("{{ a.__class__ }}", "unsafe"),
        ("{% include '../pyproject.toml' %}", "pyproject"),
        ('{{ ref("nowhere") }}', 'no display has the label "nowhere"'),
        ("::: aside\nx\n:::", "aside"),
    ],
)
def test_a_faulty_template_is_refused_with_its_place(tmp_path, template, cause):
    with pytest.raises(InputError, match=cause):
        rendered(tmp_path, template, a=a)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_template_is_read_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "document.j2").write_bytes("##\u00a0Lösung\r\na\r\n\r\nb".encode(encoding))
    assert (
        render("document.j2", {}, Options(templates=tmp_path)).content == "## 1. Lösung\n\na\n\nb\n"
    )
