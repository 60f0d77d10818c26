"""Sphinx's settings. `scripts/docs` builds the site."""

from rcaise_gitm.version import __version__

project = "rcaise-gitm"
release = __version__
copyright = "2026 The rcaise-gitm authors"

extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"

# Only what GitHub's Markdown has too, so that the pages read the same there.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "code"  # docstrings mark names with single backticks
autodoc_member_order = "bysource"
