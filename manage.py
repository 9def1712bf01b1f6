#!/usr/bin/env python
"""Django's management commands. `keycomp manage …` does the same from an installed package."""

import sys

from keycomp.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
