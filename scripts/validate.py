#!/usr/bin/env python
"""The name that `rcaise-gitm verify model` had in release 0.1.0."""

import sys

from rcaise_gitm.cli import main

if __name__ == "__main__":
    sys.exit(main(["verify", "model", *sys.argv[1:]]))
