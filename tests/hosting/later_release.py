"""The `keycomp` command, with the migrations that a test has put in the data folder."""

import os
import sys

from keycomp import settings
from keycomp.cli import main

sys.path.append(os.environ["KEYCOMP_DATA_DIR"])
settings.MIGRATION_MODULES = {"participants": "later"}
sys.exit(main())
