"""The pilot replaces generated text, quotes numbers and reorders sections."""

import io
import re

import docx
import pytest

from comparisons.setup.laboratories import LABORATORIES
from comparisons.setup.measurands import MEASURANDS
from editions.documents.assets import assets_of
from editions.documents.dossiers import issued_dossier, report_dossier
from editions.documents.second import as_reported
from editions.documents.text import REPORT_TEXT
from editions.issuing import publish
from editions.revisions import Revision
from reports.content.editable import source_of
from reports.content.markdown import markdown, no_values
from reports.content.outline import OUTLINE
from reports.content.report import report
from reports.document import Heading, Paragraph, Table, linear, plain, rich
from tests.comparisons.forms import form_of, put, rows_of
from tests.reports.scenes import fetch, final, issued
from tests.support.cast import errors_of

OUTCOME = "summary.outcome"


@pytest.fixture
def scene(measuring):
    """At 25 HRC the pilot has 25.0, A 25.3 and B 24.7, each with U = 0.4."""
    for lab, value in (("P", "25.0"), ("A", "25.3"), ("B", "24.7")):
        measuring.submit(lab, value, "45.0")
    measuring.evaluated()
    return measuring


def write(scene, **changes):
    answer = put(scene, REPORT_TEXT, format="markdown", **changes)
    assert answer.status_code == 200, answer.json()


def latest(scene):
    return scene.comparison.evaluations.first()


def passages(scene):
    listed = scene.cast.pilot.api.get(f"/api/v1/evaluations/{latest(scene).pk}/passages/").json()
    return {passage["key"]: passage for passage in listed}


def document(scene, dossier=None):
    dossier = dossier or report_dossier(latest(scene))
    return report(dossier, as_reported(latest(scene), dossier), assets_of(dossier))


def printed(scene, dossier=None):
    parts = document(scene, dossier).parts
    return [plain(part.text) for part in parts if isinstance(part, Heading | Paragraph)]


def correct(scene, value="27.0"):
    scene.submit("A", value, "45.0", reason="A typing error.")
    scene.evaluated()


def issue(scene, **data):
    if scene.comparison.phase == "measuring":
        scene.move("evaluating")
        scene.evaluated()
    address = f"/api/v1/comparisons/{scene.id}/drafts/"
    return scene.cast.pilot.api.post(address, {"stage": "draft-a"} | data)


def test_a_passage_is_replaced_removed_and_restored(scene):
    before = printed(scene)
    changes = {OUTCOME: "All is *well*.", "summary.scope": "", "results": "What was\nfound"}
    write(scene, passages=[{"key": key, "text": text} for key, text in changes.items()])
    after = printed(scene)
    assert [text for text in after if text not in before] == ["All is well.", "What was found"]
    assert len(after) == len(before) - 1
    listed = passages(scene)
    assert {key: listed[key]["text"] for key in changes} == changes
    assert (listed["results"]["kind"], listed["results"]["generated"]) == ("heading", "Results")
    write(scene, passages=[])
    assert printed(scene) == before


def test_changing_one_word_changes_one_word(scene):
    """Of every passage, with its italics, indices and citations, also when all numbers shift."""
    listed = passages(scene)
    assert any("\\ref{source." in each["generated"] for each in listed.values())
    shifting = {
        "references": ["Our own paper."],
        "introduction": "",
        "summary": "Table: First\n\n| a |\n|-|\n| 1 |",
    }
    rows = [{"key": key, "text": f"{each['generated']} Indeed"} for key, each in listed.items()]
    write(scene, passages=rows)
    write(scene, **shifting)
    assert [key for key, each in passages(scene).items() if each["outdated"]] == []
    changed = document(scene).parts
    write(scene, passages=[])
    for new, old in zip(changed, document(scene).parts, strict=True):
        if isinstance(old, Heading | Paragraph):
            assert linear(new.text).removesuffix(" Indeed") == linear(old.text)
        if isinstance(old, Paragraph) and old.key in listed:
            assert italics(new) == italics(old)


def test_a_work_is_cited_in_a_table_as_in_a_paragraph(scene):
    generated = " ".join(each["generated"] for each in passages(scene).values())
    work = re.search(r"\\ref\{source\.[^}]+\}", generated)[0]
    write(scene, summary=f"See {work}.\n\nTable: Ours\n\n| After {work} |\n|-|\n| In {work} |")
    (mark,) = (text[4:-1] for text in printed(scene) if re.fullmatch(r"See \[\d\]\.", text))
    table = next(part for part in document(scene).parts if isinstance(part, Table))
    assert plain(table.columns[0].heading) == f"After {mark}"
    assert plain(table.groups[0][0][0]) == f"In {mark}"


def italics(paragraph):
    runs = () if isinstance(paragraph.text, str) else paragraph.text
    return "".join(run.text for run in runs if run.italic)


@pytest.mark.parametrize("name", ["*A*", "a_b_ ~c~", "$x$", "# 1", "\\ref{x}", "![a](b)", "&amp;"])
def test_a_name_with_signs_stays_text_in_the_source(name):
    paragraph = Paragraph(rich("{} has $E_n$ = 1.", name))
    (again,) = markdown(source_of(paragraph, {}), no_values)
    assert linear(again.text) == linear(paragraph.text)


def test_the_record_cannot_be_changed(scene):
    correct(scene)
    keys = ("blindness", "corrections", "record.confidentiality", "corrections.introduction")
    before = printed(scene)
    assert not set(keys) & set(passages(scene))
    for key in (*keys, "record.software", "results.overview"):
        for more in ({}, {"replaces": "Anything"}):
            answer = put(scene, REPORT_TEXT, passages=[{"key": key, "text": ""} | more])
            assert "cannot be changed" in errors_of(answer)["passages.0.key"]
    assert printed(scene) == before


def test_a_replacement_stored_early_does_not_hide_a_later_fact(scene):
    early = {"key": "corrections.introduction", "text": "", "replaces": "Anything"}
    write(scene, passages=[early])
    correct(scene)
    assert any(text.startswith("The corrections made after") for text in printed(scene))


def test_a_wrong_or_repeated_key_is_refused(scene):
    row = {"key": OUTCOME, "text": "Mine"}
    assert "twice" in errors_of(put(scene, REPORT_TEXT, passages=[row, row]))["passages.1.key"]
    answer = put(scene, REPORT_TEXT, passages=[row | {"key": "sumary"}])
    assert "no passage “sumary”" in errors_of(answer)["passages.0.key"]


def test_new_results_outdate_a_replacement_until_it_is_confirmed(scene):
    mine = {"key": OUTCOME, "text": "All agree."}
    write(scene, passages=[mine, {"key": "results.introduction", "text": "See below."}])
    correct(scene)
    write(scene, discussion="Sending it back confirms nothing.")
    assert [key for key, each in passages(scene).items() if each["outdated"]] == [OUTCOME]
    assert "1 of your passages is outdated" in form_of(scene, REPORT_TEXT).page.text
    refused = issue(scene)
    assert (refused.status_code, OUTCOME in refused.text) == (409, True)

    events = scene.comparison.events.count()
    write(scene, passages=[mine | {"replaces": passages(scene)[OUTCOME]["generated"]}])
    assert scene.comparison.events.count() == events + 1
    assert issue(scene).status_code == 201


@pytest.mark.parametrize("answer", [{"note": "As agreed."}, {"keep_outdated": True}])
def test_a_note_or_the_flag_issues_an_outdated_passage(scene, answer):
    write(scene, passages=[{"key": OUTCOME, "text": ""}])
    correct(scene)
    assert issue(scene).status_code == 409
    assert issue(scene, **answer).status_code == 201


def test_a_passage_that_is_gone_is_outdated_but_not_one_that_is_left_out(scene):
    rows = [{"key": key, "text": "Mine."} for key in ("conclusion.outcome", "results.introduction")]
    write(scene, passages=rows)
    write(scene, conclusion="My own conclusion.", left_out=["results"])
    outdated = [each for each in passages(scene).values() if each["outdated"]]
    assert [(each["key"], each["generated"]) for each in outdated] == [("conclusion.outcome", "")]
    assert "Mine." not in printed(scene)
    write(scene, conclusion="", left_out=[])
    assert printed(scene).count("Mine.") == 2


def test_an_older_program_keeps_passages_and_order(scene):
    write(scene, passages=[{"key": OUTCOME, "text": "Mine."}], order=["results", "method"])
    address = f"/api/v1/comparisons/{scene.id}/setup/report-text/"
    stored = scene.cast.pilot.api.put(address, {"discussion": "New"}).json()
    assert stored["passages"] == [{"key": OUTCOME, "text": "Mine."}]
    texts = printed(scene)
    assert texts.index("Results") < texts.index("Method of evaluation")


def test_a_quoted_number_follows_the_results_and_a_renaming(scene):
    scene.submit("B", "25.0", "45.0", reason="A typing error.")
    correct(scene, "25.6")
    quoted = ("x_ref; 25 HRC", "x; 25 HRC; A", "d; 25 HRC; A", "chi2; 25 HRC", "laboratories")
    write(scene, discussion="Ours: " + " ".join(f"\\value{{{name}}}" for name in quoted))
    # The mean is 25.2, and χ² = (0.2² + 0.4² + 0.2²) / 0.2².
    assert ours(scene) == pytest.approx([25.2, 25.6, 0.4, 6, 3])
    correct(scene, "25.3")
    expected = pytest.approx([25.1, 25.3, 0.2, 1.5, 3])
    assert ours(scene) == expected

    labs, measurands = rows_of(scene, LABORATORIES), rows_of(scene, MEASURANDS)
    labs[1]["acronym"], measurands[0]["name"] = "Z", "Soft; block"
    scene.change(LABORATORIES, participants=labs, reason="A new name.")
    scene.change(MEASURANDS, measurands=measurands, reason="A new name.")
    assert "\\value{d; Soft block; Z}" in REPORT_TEXT.read(scene.comparison)["discussion"]
    assert ours(scene) == expected
    scene.evaluated()
    assert ours(scene) == expected


def ours(scene):
    (line,) = (text for text in printed(scene) if text.startswith("Ours: "))
    return [float(word) for word in line.split()[1:]]


@pytest.mark.parametrize("broken", ["\\value{d; 25 HRC; Nobody}", "\\ref{pairs}", "\\value{x}"])
def test_a_broken_number_or_reference_is_named_and_not_issued(scene, broken):
    write(scene, discussion=f"See {broken}.", left_out=["pairs"])
    assert "Line 1: " in form_of(scene, REPORT_TEXT).page.text
    refused = issue(scene, note="Go on", keep_outdated=True)
    assert (refused.status_code, "“Discussion”, line 1" in refused.text) == (409, True)


def test_leaving_out_a_section_keeps_the_pilots_text_and_the_notice(scene):
    own = {name: f"My {name}." for name in ("summary", "introduction", "discussion", "conclusion")}
    write(scene, left_out=[*own, "results"], **own)
    texts = printed(scene)
    assert set(own.values()) <= set(texts)
    assert "This report omits the section “Results”." in texts
    assert "summary.scope" not in passages(scene)


@pytest.mark.slow
def test_nothing_cites_what_is_left_out(scene):
    correct(scene)
    headings = [key for key, each in passages(scene).items() if each["kind"] == "heading"]
    cases = [{"left_out": [key]} for key, slot in OUTLINE.items() if slot.optional]
    for case in (*cases, {"left_out": [], "passages": [{"key": k, "text": ""} for k in headings]}):
        write(scene, **case)
        tables = [part for part in document(scene).parts if isinstance(part, Table)]
        texts = [*printed(scene), *(plain(table.note) for table in tables)]
        assert [text for text in texts if "[?]" in text] == []


@pytest.mark.slow
def test_an_edition_keeps_its_passages_and_the_next_shows_the_change(scene):
    write(scene, passages=[{"key": "results.introduction", "text": "First words."}])
    first = issued(scene)
    changed = {"results.introduction": "Second words.", "results": "Findings"}
    write(scene, passages=[{"key": key, "text": text} for key, text in changed.items()])
    second = issued(scene, note="New words.")
    assert "First words." in printed(scene, issued_dossier(first))
    content = fetch(scene.cast.a, f"drafts/{first.pk}/report.docx")
    assert "First words." in [each.text for each in docx.Document(io.BytesIO(content)).paragraphs]
    (section,) = Revision(second, first).sections
    added = [words.text for line in section.lines for words in line if words.state == "added"]
    assert added == ["Findings", "Second"]


def test_the_abstract_of_a_public_final_has_its_numbers(scene, client):
    write(scene, abstract="We were \\value{laboratories} (\\ref{summary}).")
    edition = final(scene)
    publish(edition, {"public": True}, by=scene.user)
    assert "We were 3 (section\u00a01)." in client.get(edition.get_absolute_url()).text


def test_the_page_serves_before_any_evaluation(planning):
    row = {"passages.0.key": "results", "passages.0.text": "Findings"}
    typed = row | {"discussion": "It is \\value{x_ref; 25 HRC}, see \\ref{results.overview}."}
    assert form_of(planning, REPORT_TEXT).send(typed).status_code == 302
    page = planning.cast.pilot.browser.get(f"/comparisons/{planning.id}/report/").text
    assert "It is …, see" in page
    assert ">Findings</h2>" in page
    assert "Line 1" not in page


def test_a_sealed_pilot_sees_no_number(measuring):
    measuring.submit("A", "25.37", "45.0")
    write(measuring, discussion="A had \\value{x; 25 HRC; A}.")
    page = form_of(measuring, REPORT_TEXT).page.text
    assert "A had …." in page
    assert "25.37" not in page


def test_two_pilots_change_two_passages_and_lose_neither(scene):
    first, second = form_of(scene, REPORT_TEXT), form_of(scene, REPORT_TEXT)
    first.send({"passages.0.key": OUTCOME, "passages.0.text": "Theirs"})
    again = second.answered({"passages.0.key": "summary.scope", "passages.0.text": "Mine"})
    assert f"{OUTCOME} was added" in again.page.text
    assert again.send().status_code == 302
    assert {"Theirs", "Mine"} <= set(printed(scene))
