"""The real settings, kept away from the developer's own data, database and broker.

KEYCOMP_TEST_DATABASE_URL and KEYCOMP_TEST_BROKER_URL name services that the tests may use.
"""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("KEYCOMP_")]:
    if not name.startswith("KEYCOMP_TEST_"):
        del os.environ[name]
os.environ["KEYCOMP_DATA_DIR"] = _folder = tempfile.mkdtemp(prefix="keycomp-tests-")
os.environ["KEYCOMP_DATABASE_URL"] = os.environ.get("KEYCOMP_TEST_DATABASE_URL", "")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

from keycomp.settings import *  # noqa: E402, F403
from keycomp.settings import DATABASES  # noqa: E402

del os.environ["KEYCOMP_DATABASE_URL"]  # a command that a test starts gets a database of its own
if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}  # threads share a file
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # quick
WHITENOISE_AUTOREFRESH = True  # or each of thousands of clients would list the static files
