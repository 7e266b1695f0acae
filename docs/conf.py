"""How Sphinx builds the manual: ``sphinx-build docs site``."""

import sklearn_tfeeg

project = "sklearn-tfeeg"
copyright = "The sklearn-tfeeg developers"
release = sklearn_tfeeg.__version__

extensions = [
    "myst_parser",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
]
default_role = "literal"
myst_enable_extensions = ["dollarmath", "deflist"]
myst_heading_anchors = 3

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "tutorials",
    "filename_pattern": r"\.py$",
    "download_all_examples": False,
    "write_computation_times": False,
}

html_theme = "pydata_sphinx_theme"
