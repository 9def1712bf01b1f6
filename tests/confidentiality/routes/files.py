from tests.confidentiality.rules import (
    C,
    D,
    E,
    Write,
    api,
    during,
    edition_reader,
    file,
    issued,
    member,
    page,
    pilot,
    section,
    unsealed,
    writer,
)

REPORTS = ("report.pdf", "report.docx", "report.xlsx", "kcdb.xlsx")
NEW = {"discussion": "New"}

GROUPS = [
    section("report-text", NEW, writer),
    page(C + "report/", "comparison", writer, Write(during("planning", "draft-b", writer), NEW)),
    api(E + "passages/", "evaluation", unsealed),
    page(C + "setup/report-text/preview/", "comparison", None, Write(writer, stores=False)),
    *(file(C + name, "comparison", member, member) for name in ("protocol.pdf", "protocol.docx")),
    *(file(E + name, "evaluation", unsealed, issued) for name in REPORTS),
    *(file(D + name, "edition", edition_reader, edition_reader) for name in REPORTS),
    file(E + "archive.zip", "evaluation", unsealed, unsealed),
    file(D + "archive.zip", "edition", pilot, pilot),
]
