"""The general report, the individual ones and the certificates. All data are simulated."""

import csv
import datetime
import io
import random
import zipfile
from dataclasses import replace
from itertools import combinations

import pypdf
import pytest

from editions.appeals.actions import appeal
from editions.documents.text import REPORT_TEXT
from editions.proficiency import making, recipients
from keycomp import __version__
from keycomp.cli import main
from metrology import (
    BareResult,
    Given,
    ItemStudy,
    ItemValues,
    Measurand,
    Result,
    Settings,
    evaluate,
)
from reports.archive.verify import verify
from reports.content.proficiency.certificate import certificate
from reports.content.proficiency.protocol import Scheme, proficiency_protocol
from reports.content.report import report
from reports.document import Drawing, Paragraph, Table, plain
from reports.dossier import Dossier, Laboratory, Proficiency
from reports.formats import render
from reports.presentation.evaluated import Evaluated
from reports.presentation.score_charts import youden_chart
from reports.recipient import Recipient
from reports.render.canvas import Canvas
from reports.render.figures import draw
from tests.proficiency.giving_out import assign, fetch, issue, name_laboratories, own
from tests.reports.reading import text_of
from tests.reports.test_as_a_paper import faults
from tests.support.scored import RESULTS, evaluated_test

DOSSIER = Dossier(
    identifier="PT-1",
    date=datetime.date(2026, 6, 1),
    laboratories=(Laboratory("P", "Pilot Institute", is_pilot=True),),
    proficiency=Proficiency(coded=True, delivery="via-pilot", enrolled=13, corrected=("L003",)),
)
L1 = Recipient("L001", Laboratory("ONE", "First Laboratory"))
ITEMS = ItemStudy(
    tuple(ItemValues(f"{n}", (10 + n / 10, 10.01 + n / 10)) for n in range(4)),
    (ItemValues("0", (10.15, 10.16)),),
)


def simulated(count=12, measurands=2, **more):
    chance, found = random.Random(1), []
    for number in range(measurands):
        values = [round(chance.gauss(10, 0.2), 2) for _ in range(count)]
        results = [Result(f"L{i:03}", x, 0.1, included=i != 4) for i, x in enumerate(values[3:], 3)]
        bare = [BareResult("L000", limit="<5"), BareResult("L001", 12.0), Result("L002", 9.9, 2)]
        found.append(Measurand.of(f"M{number}", bare + results, unit="mg", scored=True, **more))
    return found


def evaluated(measurands, **settings):
    return Evaluated(measurands, evaluate(measurands, Settings(**settings)), software="1")


VARIED = {
    "algorithm A": (simulated(items=ITEMS), {"method": "algorithm-a", "sigma_pt": "robust"}),
    "Q/Hampel": (simulated(), {"method": "q-hampel", "sigma_pt": "2%"}),
    "given": (simulated(given=Given(11, 0.01)), {"method": "given", "sigma_pt": "robust"}),
    "reference": (simulated(), {"method": "given", "reference_laboratory": "L005"}),
    "weighted mean": (simulated(), {"score": "zeta", "outliers": "one-by-one"}),
    "no assigned value": (simulated(), {"method": "given", "sigma_pt": "0.2"}),
    "too few": (simulated(3), {"method": "algorithm-a", "sigma_pt": "0.2"}),
    "no result": ([Measurand("M", (), scored=True)], {"method": "algorithm-a"}),
    "many": (simulated(150), {"method": "algorithm-a", "sigma_pt": "0.2"}),
}


@pytest.mark.parametrize("name", VARIED)
def test_the_reports_read_as_papers(name):
    measurands, settings = VARIED[name]
    for recipient in (None, L1):
        parts = report(DOSSIER, evaluated(measurands, **settings), recipient=recipient).parts
        assert faults(parts) == []
        text = " ".join(plain(part.text) for part in parts if isinstance(part, Paragraph))
        assert "ISO 13528:2022" in text
        assert "degree of equivalence" not in text.lower()


@pytest.mark.parametrize(("name", "printed"), [("P", "P"), ("", "P"), ("Pilots", "Pilots (P)")])
def test_the_protocol_does_not_repeat_the_pilots_acronym(name, printed):
    dossier = replace(DOSSIER, laboratories=(Laboratory("P", name, is_pilot=True),))
    parts = proficiency_protocol(dossier, Scheme("By post.", [], [])).parts
    texts = [plain(part.text) for part in parts if isinstance(part, Paragraph)]
    assert f"The pilot laboratory is {printed}." in texts


@pytest.mark.parametrize("marked", ["", "L001"])
def test_no_label_of_a_youden_plot_covers_another(marked, monkeypatch):
    """Three laboratories are beyond one corner, and four nearly agree with each other."""
    points = [(30, 30), (40, 40), (50, 50), (9.3, 10), (9.31, 10), (9.3, 10.01), (9.25, 10.02)]
    measurands = []
    for name, values in zip("AB", zip(*points, (10, 10), strict=True), strict=True):
        results = [BareResult(f"L{i:03}", value) for i, value in enumerate(values)]
        measurands.append(Measurand.of(name, results, given=Given(10, 0.001)))
    items = evaluated(measurands, method="given", sigma_pt="0.2").items
    boxes, save = {}, Canvas.save

    def measure(canvas, kind):
        boxes.update({text.get_text(): text.get_window_extent() for text in canvas.figure.texts})
        return save(canvas, kind)

    monkeypatch.setattr(Canvas, "save", measure)
    draw(youden_chart(*items, marked), "png")
    labels = [boxes[f"L{i:03}"] for i in range(len(points))]
    assert not any(a.overlaps(b) for a, b in combinations(labels, 2))


def test_among_many_an_individual_report_has_its_own_rows_and_the_general_report_all():
    measurands, settings = VARIED["many"]

    def codes(recipient):
        parts = report(DOSSIER, evaluated(measurands, **settings), recipient=recipient).parts
        (table,) = (
            p for p in parts if isinstance(p, Table) and plain(p.caption).endswith("for M0")
        )
        cells = (plain(cell) for rows in table.groups for row in rows for cell in row)
        return [cell for cell in cells if cell.startswith("L")]

    assert sorted(codes(None)) == [f"L{i:03}" for i in range(150)]
    assert codes(L1) == ["L001\u00a0►"]


@pytest.mark.parametrize(("count", "length"), [(2, 5), (12, 60), (300, 200)])
def test_a_certificate_has_one_page_and_no_verdict(count, length):
    measurands = [replace(m, name=m.name.ljust(length, "x")) for m in simulated(4, count)]
    holder = Recipient("L001", Laboratory("#[ONE] $x$", "W" * length, "Erewhon"))
    dossier = replace(DOSSIER, title="T " * (length // 2), organiser="O" * length)
    document = certificate(dossier, evaluated(measurands, sigma_pt="0.2", method="median"), holder)
    (page,) = pypdf.PdfReader(io.BytesIO(render("pdf", document, lambda done: None))).pages
    text = " ".join(page.extract_text().replace("\u200b", "").split())
    assert "Certificate of participation" in text
    assert "#[ONE] $x$" in text
    assert "M1" in text
    assert not any(word in text for word in ("satisfactory", "L001", "12.0"))


def test_a_laboratory_gets_its_own_documents_and_nobody_elses(cast):
    scene = evaluated_test(cast, {name: RESULTS[name] for name in "BCDF"})
    name_laboratories(scene, B="Second House")
    a, b = scene.lab("A"), scene.lab("B")
    passage = {"key": "appeals.procedure", "text": "Appeal within 14 days."}
    scene.change(REPORT_TEXT, discussion="Our own words.", passages=[passage])
    scene.evaluated()
    edition = issue(scene)
    scene.change(REPORT_TEXT, discussion="Later words.")

    text = text_of(fetch(cast.b, own(edition, b)).content)
    assert "confidential to Second House (B)" in text
    assert f"{scene.codes['B']} ► 46.0" in text
    assert "The performance was unsatisfactory for 45 HRC." in text
    assert "Of the five laboratories that were registered, four provided results" in text
    assert "Appeal within 14 days." in text
    assert "Our own words." in text
    assert "Second House" not in text_of(fetch(cast.b, f"drafts/{edition.pk}/report.docx").content)

    for name in ("report.pdf", "report.docx", "certificate.pdf"):
        for end in ("", "/status/", "/progress/"):
            assert cast.a.browser.get(f"/{own(edition, b, name)}{end}").status_code == 404
        for person in (cast.a, cast.outsider):
            assert person.api.get(f"/api/v1/{own(edition, b, name)}").status_code == 404
        preview = f"/api/v1/evaluations/{edition.evaluation_id}/laboratories/{b.pk}/{name}"
        assert cast.b.api.get(preview).status_code == 404
    refused = cast.a.api.get(f"/api/v1/{own(edition, a, 'certificate.pdf')}")
    assert (refused.status_code, "reported no result" in refused.text) == (404, True)
    assert "No result was reported." in text_of(fetch(cast.a, own(edition, a)).content)


def test_the_pilot_previews_a_laboratorys_documents(scored, cast):
    path = f"evaluations/{scored.evaluation.pk}/laboratories/{scored.lab('C').pk}/certificate.pdf"
    text = text_of(fetch(cast.pilot, path).content)
    assert "NOT ISSUED" in text
    assert "25 HRC" in text


@pytest.mark.slow
def test_the_pilot_downloads_all_in_batches_with_the_key(cast, monkeypatch):
    monkeypatch.setattr(recipients, "LARGEST_BATCH", 2)
    awkward = "=../CON: a"
    scene = evaluated_test(cast, {"B": RESULTS["B"], "C": RESULTS["C"], awkward: RESULTS["D"]})
    edition, codes = issue(scene), scene.codes
    path = f"drafts/{edition.pk}/batches/{{}}/documents.zip"
    assert cast.b.api.get(f"/api/v1/{path.format(1)}").status_code == 404
    assert cast.pilot.api.get(f"/api/v1/{path.format(3)}").status_code == 404
    waiting = cast.pilot.browser.get(f"/{path.format(2)}", follow=True)
    assert "<progress" in waiting.text

    archive = zipfile.ZipFile(io.BytesIO(fetch(cast.pilot, path.format(2)).content))
    folders = [f"C ({codes['C']})", f"CON a ({codes[awkward]})"]
    documents = [f"{each}/{name}.pdf" for each in folders for name in ("report", "certificate")]
    assert archive.namelist() == ["general report.pdf", *documents, making.KEY]
    key = list(csv.reader(io.StringIO(archive.read(making.KEY).decode("utf-8-sig"))))
    assert key[2] == [f"'{awkward}", "", codes[awkward], folders[1]]
    alone = fetch(cast.pilot, own(edition, scene.lab("C"), "report.pdf")).content
    assert text_of(archive.read(documents[0])) == text_of(alone)


def test_the_archive_of_a_corrected_edition_is_the_pilots_and_verifies(scored, cast):
    issue(scored)
    appeal(scored.comparison, {"text": "The assigned value is wrong."}, by=cast.b.user)
    assign(scored, {"25 HRC": "25.3", "45 HRC": "45.0"})
    scored.evaluated()
    path = f"drafts/{issue(scored, 'erratum', note='A wrong value.').pk}/archive.zip"
    assert cast.b.api.get(f"/api/v1/{path}").status_code == 404
    content = fetch(cast.pilot, path).content
    assert verify(io.BytesIO(content), software_version=__version__).differences == []
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert any(b"The assigned value is wrong." in archive.read(n) for n in archive.namelist())


def test_the_command_line_writes_the_report_of_a_proficiency_test(tmp_path):
    table, target = tmp_path / "round.csv", tmp_path / "report.docx"
    table.write_text("participant,value\nA,10.1\nB,9.9\nC,10.0\nD,10.2\nE,9.8\nF,14\nG,<5\n")
    flags = ["--method", "algorithm-a", "--sigma-pt", "0.2", "--report", str(target)]
    assert main(["evaluate", str(table), *flags]) == 0
    text = text_of(target.read_bytes())
    assert "Of the six assessed results, five were satisfactory and one was unsatisfactory." in text
    assert "random code" not in text


def test_each_caption_says_what_its_own_open_symbols_are():
    measurands, settings = VARIED["Q/Hampel"]
    parts = report(DOSSIER, evaluated(measurands, **settings), recipient=L1).parts
    captions = [plain(part.caption) for part in parts if isinstance(part, Drawing)]
    ordered, *_, youden = [each for each in captions if "open symbol" in each]
    assert ordered.endswith("excluded from the statistics.")
    assert youden.startswith("Youden")
    assert youden.endswith("is another laboratory.")


def test_the_scatter_is_stated_only_for_the_measurands_with_a_stated_sigma_pt():
    results = [BareResult(f"L{i}", 10 + i / 10) for i in range(9)]
    given = [Measurand.of(n, results, sigma_pt=s) for n, s in (("Pb", "robust"), ("Zn", "0.5"))]
    evaluated = Evaluated(given, evaluate(given, Settings(method="algorithm-a")), software="")
    dossier = Dossier(identifier="PT", date=datetime.date(2026, 1, 1), proficiency=Proficiency())
    parts = report(dossier, evaluated).parts
    text = " ".join(plain(part.text) for part in parts if isinstance(part, Paragraph))
    assert "The robust standard deviation of the results for Zn was" in text
