"""The `keycomp` command, but hashing a password takes no second."""

import sys

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from keycomp.cli import main

PBKDF2PasswordHasher.iterations = 1
sys.exit(main())
