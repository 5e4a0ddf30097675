"""Sphinx settings. The site builds offline: ``python -m sphinx -W docs docs/_build``."""

import logging
from importlib import metadata

project = "nx-csdp"
release = metadata.version("nx-csdp")

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "sphinx_gallery.gen_gallery"]
exclude_patterns = ["_build", "examples"]
default_role = "py:obj"

myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False

sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "gallery",
    "ignore_pattern": r"quickstart\.py",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "capture_repr": (),
}
# The build lets INFO records through, and the examples' searches would flood its output.
logging.getLogger("nx_csdp").setLevel(logging.WARNING)

html_theme = "furo"
html_title = project
html_show_copyright = False
