"""Keep a backup and a database of this release: `python -m tests.hosting.make_release`.

Run it once for each release. The folder of a release that is out must never change.
"""

import gzip
import json
import shutil
import sqlite3
import tempfile
from contextlib import closing

from keycomp import __version__
from tests.hosting.sites import RELEASES, Site


def main():
    release = RELEASES / __version__
    release.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        site = Site(folder)
        (site.folder / "secret-key").write_text(
            "a key for simulated data, which guards nothing: " * 2
        )
        facts = site.script("issued")
        site.done("backup", release / "backup.zip", "--replace")
        with closing(sqlite3.connect(site.folder / "keycomp.sqlite3")) as database:
            database.execute("VACUUM")
        content = (site.folder / "keycomp.sqlite3").read_bytes()
        (release / "keycomp.sqlite3.gz").write_bytes(gzip.compress(content))
        shutil.copy(site.folder / "secret-key", release)
    (release / "facts.json").write_text(json.dumps(facts, indent=1) + "\n")
    print(f"Wrote {release}")


if __name__ == "__main__":
    main()
