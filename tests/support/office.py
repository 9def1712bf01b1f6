"""LibreOffice, as an independent reader and writer of workbooks and Word files."""

import atexit
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

EXCEL_2007 = "xlsx:Calc MS Excel 2007 XML"  # plain "xlsx" takes another filter
_ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item></oor:items>"""


@cache  # a start with a new profile takes seconds longer
def _profile(recalculating):
    folder = Path(tempfile.mkdtemp(prefix="keycomp-office-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    if recalculating:
        (folder / "user").mkdir()
        (folder / "user/registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    return folder.as_uri()


def converted(files, target, *, recalculating=False):
    """What LibreOffice saves of these files in the format `target`. Both are contents by name."""
    if not (program := shutil.which("soffice") or shutil.which("libreoffice")):
        pytest.skip("LibreOffice was not found; install it")
    command = [program, f"-env:UserInstallation={_profile(recalculating)}", "--headless"]
    command += ["--convert-to", target, "--outdir", "saved", *files]
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
        return {file.name: file.read_bytes() for file in Path(folder, "saved").iterdir()}


def resaved(target, was="xlsx", **files):
    """Each file once LibreOffice has opened and saved it. A filter may follow `target`'s colon."""
    saved = converted({f"{name}.{was}": content for name, content in files.items()}, target)
    return {name: saved[f"{name}.{target.partition(':')[0]}"] for name in files}


def saved_as(target, content, was="xlsx"):
    return resaved(target, was, file=content)["file"]
