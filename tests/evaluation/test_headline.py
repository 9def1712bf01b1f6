"""The dashboard counts disagreements as the report does."""

from django.core.files.uploadedfile import SimpleUploadedFile

from comparisons.models import Comparison
from tests.proficiency.test_dashboard import text_of


def dashboard_of(cast, sweep, **tables):
    files = {name: SimpleUploadedFile("table.csv", text.encode()) for name, text in tables.items()}
    data = files | {"identifier": "K-1"}
    answer = cast.pilot.api.post("/api/v1/comparisons/import/", data, format="multipart")
    assert answer.status_code == 201
    sweep()
    return text_of(
        cast.pilot.browser.get(f"{Comparison.objects.get().get_absolute_url()}dashboard/")
    )


def test_two_laboratories_that_disagree_are_counted_once(cast, sweep):
    page = dashboard_of(cast, sweep, file="measurand,lab,value,U,k\nCd,A,10,0.2,2\nCd,B,11,0.2,2\n")
    assert "The two laboratories differed by more than the expanded uncertainty" in page
    assert "2 of 2 results" not in page


def test_the_linking_laboratory_is_not_counted(cast, sweep):
    table = "measurand,lab,value,U,k\n" + "".join(f"Cd,{lab},10,0.2,2\n" for lab in "ABCD")
    links = "measurand,participant,deviation,expanded_uncertainty\nCd,A,0.05,0.3\n"
    assert "All three results agreed" in dashboard_of(cast, sweep, file=table, links=links)
