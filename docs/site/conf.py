"""How Sphinx builds the manual from the Markdown in docs/. Run `make site`."""

import sys
from pathlib import Path

import tailproof

sys.path.insert(0, str(Path(__file__).parent))

project = "tailproof"
copyright = "2026, The tailproof authors"
release = tailproof.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "site_markdown",
    "site_examples",
    "site_reference",
]
exclude_patterns = ["site"]
templates_path = ["templates"]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
smartquotes = False  # which would turn a flag's two hyphens into a dash

autodoc_typehints = "none"
autodoc_member_order = "bysource"
autosummary_generate = False
toc_object_entries_show_parents = "hide"
default_role = "literal"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False

html_theme = "pydata_sphinx_theme"
html_title = f"tailproof {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_sourcelink = False
html_sidebars = {"**": ["contents"]}
html_theme_options = {"navbar_center": [], "footer_end": [], "footer_start": ["copyright"], "show_toc_level": 2}
