#!/usr/bin/env python
"""The name that `rcaise-gitm verify fit-physics` had in release 0.1.0."""

import sys

from rcaise_gitm.cli import main

if __name__ == "__main__":
    sys.exit(main(["verify", "fit-physics", *sys.argv[1:]]))
