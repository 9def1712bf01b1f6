"""The pilot's Markdown, as the parts of a document."""

import pytest

from reports.content.differences import changed_sections
from reports.content.markdown import inline, markdown, pictures_in
from reports.content.organisation import document
from reports.content.sources import Sources
from reports.document import Heading, Illustration, Paragraph, Run, plain
from tests.reports.workbook_cases import DOSSIER


def parts(text):
    return markdown(text, {"a b.png": Illustration("Its own", b"pixels")}.get)


def test_emphasis_and_indices():
    (paragraph,) = parts("*u*~c~ in m^2^, **all**, ~5 K and ~7 K, 2 * 3, x_1_y")
    assert paragraph.text == (
        *(Run("u", italic=True), Run("c", subscript=True), Run(" in m")),
        *(Run("2", superscript=True), Run(", "), Run("all", bold=True)),
        Run(", ~5 K and ~7 K, 2 * 3, x_1_y"),
    )


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("<script>a</script> <!-- b -->", "<script>a</script> <!-- b -->"),
        ("[1]: Cox", "[1]: Cox"),
        ("    indented", "indented"),
        ("[KCDB](https://example.org/a)", "KCDB (https://example.org/a)"),
        ("<https://example.org>", "https://example.org"),
        ("`#x $y$`", "#x $y$"),
        ("![Ours](https://example.org/a.png)", "[The picture “https://example.org/a.png” is not"),
        ("Table: without one", "Table: without one"),
        ("*" * 3000 + "deep" + "*" * 3000, "deep"),
    ],
)
def test_no_text_is_lost_or_obeyed(text, printed):
    (paragraph,) = parts(text)
    assert printed in plain(paragraph.text)


def test_lists_keep_their_numbers_and_depth():
    found = [(plain(p.text), p.bullet, p.number, p.depth) for p in parts("3. a\n   - b\n4. c")]
    assert found == [("a", False, 3, 0), ("b", True, None, 1), ("c", False, 4, 0)]


def test_headings_stand_below_their_section_whatever_their_rank():
    assert parts("## A\n### B\n## C") == [Heading("A", 2), Heading("B", 3), Heading("C", 2)]


def test_a_table_takes_its_caption_and_sets_numbers_to_the_right():
    (table,) = parts("Table: *Forces*\n\n| a | b |\n|---|---|\n| x | −1.5 |\n| y | 2 ± 1 |")
    assert table.caption == (Run("Forces", italic=True),)
    assert [column.numeric for column in table.columns] == [False, True]
    assert [list(map(plain, row)) for row in table.groups[0]] == [["x", "−1.5"], ["y", "2 ± 1"]]


def test_a_picture_has_the_texts_caption_or_else_its_own():
    text = 'See ![](<a b.png>) ![New](a%20b.png "40%")'
    _, first, second = parts(text)
    assert (first.caption, first.share) == ("Its own", None)
    assert (plain(second.caption), second.share) == ("New", 0.4)
    assert set(pictures_in(text)) == {"a b.png"}


@pytest.mark.parametrize(
    ("written", "name", "share"),
    [
        ("test cycle.png", "test cycle.png", None),
        ('Blöcke (2).JPG "60%"', "Blöcke (2).JPG", 0.6),
        ("a.png “60 %”", "a.png", 0.6),
        ("attachment:4 60%", "attachment:4", 0.6),
    ],
)
def test_a_picture_is_named_as_people_write_it(written, name, share):
    text = f"[KCDB](https://example.org) ![From [1]]({written}) (not b.png)"
    before, picture, after = markdown(text, {name: Illustration("", b"pixels")}.get)
    assert (plain(picture.caption), picture.share) == ("From [1]", share)
    assert plain(before.text) + plain(after.text) == "KCDB (https://example.org)  (not b.png)"


def test_pasted_references_have_one_number_and_their_emphasis():
    sources = Sources(["[1] A, *Metrologia*", "2. B", "[7] C", "4.5 K and below"], inline)
    listed = [each.text for each in sources.listing()]
    assert list(map(plain, listed)) == [
        *("[1] A, Metrologia", "[2] B", "[3] [7] C", "[4] 4.5 K and below")
    ]
    assert listed[0][-1] == Run("Metrologia", italic=True)


def test_the_pilots_entry_serves_for_a_standard_but_a_paper_about_it_does_not():
    sources = Sources(["A. Writer, On ISO 6507-2", "JCGM 100:2008, GUM", "DIN EN ISO 6507-1:2018"])
    assert sources.cite("gum") == "[2]"
    assert sources.cite_text("ISO 6507-1, Test method") == "[3]"
    assert sources.cite_text("ISO 6507-2, Verification") == "[4]"


def test_an_asterisk_between_digits_multiplies():
    assert inline("2*3*4 N, *5* N") == (Run("2*3*4 N, "), Run("5", italic=True), Run(" N"))


def test_a_changed_index_is_shown_as_it_is_printed():
    before, after = (
        document(DOSSIER, [Paragraph(inline(text))]) for text in ("H~2~O, m^2^", "H~3~O, m^3^")
    )
    (section,) = changed_sections(before, after)
    assert [words.text for words in section.lines[0]] == ["H₂O, m²", "H₃O, m³"]
