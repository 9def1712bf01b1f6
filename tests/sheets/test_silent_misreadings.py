"""What no language shows, and could change a number, is a doubt. Its harmless like is none."""

import pytest

from sheets.results_table import ReadOptions, inspect_results

# The weighted mean is 10.1265 ± 0.0195.
FIVE = (
    "Lab|x / mm|u / mm // PTB|10.120|0.040 // NPL|10.310|0.050 // NIST|10.030|0.030"
    " // NMIJ|10.150|0.060 // LNE|10.280|0.070"
)


def seen(text, **options):
    typed = text.replace("|", "\t").replace(" // ", "\n")
    return inspect_results(typed, options=ReadOptions(**options))


def doubts(text, **options):
    found = seen(text, **options)
    assert not found.obstacles
    return [(note.cell, note.question.option) for note in found.assumptions]


def with_column(heading, cells):
    rows = zip(FIVE.split(" // "), [heading, *cells.split()], strict=True)
    return " // ".join(f"{row}|{cell}" for row, cell in rows)


@pytest.mark.parametrize(
    "row",
    [
        "GMW|10.178|0.052",  # the arithmetic mean, with s/√n
        "MPP|10.171|0.053",  # Mandel-Paule, by statsmodels
        "PMM|10.20|0.05",  # these have only the name, and the place among the others
        "DSL|10.19|0.06",
        "WM|10.10|0.03",
    ],
)
def test_a_summary_that_is_written_like_a_laboratory(row):
    text = f"{FIVE} // {row}"
    assert doubts(text) == [("A7", "summary_rows")]
    assert len(seen(text, summary_rows="skip").table.rows) == 5


@pytest.mark.parametrize(
    "text",
    [
        f"{FIVE} // GUM|10.190|0.052",
        f"{FIVE} // GUM|10.178|0.035",
        f"{FIVE} // PMM|10.45|0.05",
        "Lab|x|u // AJ|1.1|0.2 // AK|1.6|0.2 // AL|1.3|0.3 // AM|1.2|0.2",
    ],
)
def test_a_last_laboratory_is_no_summary(text):
    assert doubts(text) == []


@pytest.mark.parametrize("top", ["Lab|x / mm|u / mm", "participant|value|standard_uncertainty"])
@pytest.mark.parametrize("name", ["NPL, VOID", "NPL, NULO", "NPL, N/A", "NPL VOID", "NPL-Invalid"])
def test_a_word_in_capitals_after_a_name(top, name):
    text = FIVE.replace("NPL", name).replace("Lab|x / mm|u / mm", top)
    assert doubts(text) == [("A3", "marked_results")]
    assert not seen(text, cells={"A3": "excluded"}).table.rows[1].included


@pytest.mark.parametrize(
    ("name", "count"), [("NPL, Nicht Verwendet", 1), ("NMIJ, AIST", 0), ("NPL, UK", 0)]
)
def test_only_a_known_part_of_a_name_is_harmless_after_a_comma(name, count):
    assert len(doubts(FIVE.replace("NPL", name))) == count


@pytest.mark.parametrize(
    "note",
    [
        "Die Unsicherheiten sind erweitert.",
        "Note : le dernier résultat a été retiré.",
        "Неопределённости расширенные",
        "最后一个结果已撤回",
        "* Der zweite Wert zählt nicht.",
        "The last result was withdrawn.",
    ],
)
def test_a_note_that_names_no_row(note):
    text = f"{FIVE} //  // {note}"
    assert doubts(text) == [("A8", "unknown_text")]
    assert doubts(text, unknown_text="ignore") == doubts(text, cells={"A8": "ignore"}) == []


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        (f"Tabelle 3: Ergebnisse der Teilnehmer // {FIVE}", []),
        (f"Ergebnisse mit Unsicherheiten bei 95 % // {FIVE}", ["A1"]),
        (f"{FIVE} //  // Measured at 20 °C by interferometry.", []),
        (f"{FIVE} //  // No result was excluded.", []),
        (f"{FIVE} //  // Source: https://example.org/comparison", []),
        (f"{FIVE} //  // Alle Angaben sind in mm", []),
        (f"{FIVE} //  // Abschlussbericht, Seite 3 von 12", []),
        (f"{FIVE} //  // Physikalisch-Technische Bundesanstalt", []),
        (f"{FIVE} //  // Das Ergebnis von NPL zählt nicht.", ["A3"]),
        (f"{FIVE.replace('NPL', 'NPL*')} // * Der Wert zählt nicht.", ["A3"]),
    ],
)
def test_other_titles_and_notes(text, cells):
    assert [cell for cell, _ in doubts(text)] == cells


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Oikaisu", "0.012 0.005 0.021 0.008 0.016"),
        ("Oikaisu / µm", "12 5 21 8 16"),
        ("δ", "0.012 0.031 0.002 0.018 0.026"),  # which rise with the values by chance
    ],
)
def test_a_full_column_of_corrections_without_signs(heading, cells):
    text = with_column(heading, cells)
    assert doubts(text) == [("D2", "other_numbers")]
    assert float(seen(text, cells={"D2": "added"}).table.rows[0].value) == 10.132


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Repeatability", "0.012 0.005 0.021 0.008 0.016"),
        ("Standardabweichung", "0.012 0.005 0.021 0.008 0.016"),
        ("Erweitert", "0.08 0.10 0.06 0.12 0.14"),
        ("Gewicht", "0.24 0.15 0.42 0.11 0.08"),
        ("Auflösung", "0.01 0.01 0.01 0.01 0.01"),
        ("Δt / K", "0.012 0.005 0.021 0.008 0.016"),
        ("Anteil / %", "0.12 0.05 0.21 0.08 0.16"),
    ],
)
def test_small_numbers_that_correct_nothing(heading, cells):
    assert doubts(with_column(heading, cells)) == []
