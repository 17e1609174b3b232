"""Sphinx's settings for the manual. `make docs` builds it."""

from lookup import __version__

project = "lifecrit"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

html_theme = "furo"
html_title = f"lifecrit {release}"
html_show_copyright = False
html_copy_source = False

# The pages are also read as they stand, so their links use GitHub's names for headings.
myst_heading_anchors = 4
# Options such as --T must keep their two hyphens.
smartquotes = False

default_role = "code"
autodoc_default_options = {"members": True, "inherited-members": "BaseException,tuple,Warning"}
autodoc_member_order = "bysource"
# The docstrings say what each argument may be, more plainly than its annotation does.
autodoc_typehints = "none"
napoleon_google_docstring = False
# Attributes are set as parameters are, since one entry may describe several.
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
