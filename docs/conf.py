"""How Sphinx builds the manual: ``sphinx-build docs site``. It needs no network."""

import os
import re
import sys
from pathlib import Path

from sphinx_gallery.sorting import ExplicitOrder

import sklearn_tfeeg

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS / "_extensions"))

project = "sklearn-tfeeg"
copyright = "The sklearn-tfeeg developers, BSD-3-Clause"
release = sklearn_tfeeg.__version__

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.viewcode",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
    "command_help",
    "name_links",
]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
default_role = "literal"
smartquotes = False  # they would reach the defaults of parameters

myst_enable_extensions = ["colon_fence", "deflist", "dollarmath"]
myst_heading_anchors = 3

autosummary_ignore_module_all = False
# File names that differ in case alone would collide on macOS and Windows.
autosummary_filename_map = {
    "sklearn_tfeeg.timefreq.scalogram": "sklearn_tfeeg.timefreq.scalogram-function"
}
autodoc_typehints = "none"  # the docstrings give the types, in words
add_module_names = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

TUTORIALS = [
    "recordings_to_report.py",
    "khan_and_ali.py",
    "find_seizures.py",
    "erd_around_a_cue.py",
    "bci_with_mne.py",
    "clinical_study.py",
    "rare_classes.py",
    "own_feature.py",
]


def tutorials_to_run():
    """All of them, but without a folder of real EEG not those that would download it."""
    for name in TUTORIALS:
        code = (DOCS.parent / "examples" / name).read_text(encoding="utf-8")
        if os.environ.get("TFEEG_DATA") or "datasets.load_" not in code:
            yield name


sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "tutorials",
    "filename_pattern": "|".join(tutorials_to_run()),
    "within_subsection_order": ExplicitOrder(TUTORIALS),
    "backreferences_dir": "api/used_in",
    "doc_module": ("sklearn_tfeeg",),
    "remove_config_comments": True,
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 600,
}

html_theme = "pydata_sphinx_theme"
html_title = f"sklearn-tfeeg {release}"
html_static_path = ["_static"]
html_css_files = ["style.css"]
html_show_sourcelink = False
html_copy_source = False
html_sidebars = {"index": [], "start": [], "changelog": [], "contributing": []}
html_theme_options = {
    "logo": {"text": "sklearn-tfeeg"},
    "header_links_before_dropdown": 5,
    "secondary_sidebar_items": {"**": ["page-toc"], "index": []},
    "footer_start": ["copyright"],
    "footer_end": [],
}
copybutton_exclude = ".linenos, .gp, .go"


def shorten_for_users(app, what, name, obj, options, lines):
    """Keep the first paragraph of a stage's docstring; the rest is for maintainers."""
    if what == "module" and "" in lines:
        del lines[lines.index("") :]


def skip_plumbing(app, what, name, obj, skip, options):
    """Leave out the methods that every scikit-learn estimator has."""
    plumbing = r"[gs]et_params|set_output|get_metadata_routing|set_\w+_request"
    return True if re.fullmatch(plumbing, name) else None


def link_tutorials(app, docname, source):
    """Pages link to the scripts, which the repository has; the site has a page for each."""
    source[0] = re.sub(r"\]\([./]*examples/(\w+)\.py\)", r"](/tutorials/\1.rst)", source[0])
    source[0] = re.sub(r"\]\([./]*examples/\)", "](/tutorials/index.rst)", source[0])


def mark_unrun_tutorials(app, docname, source):
    """Say why a tutorial has no output, under its title."""
    script = docname.removeprefix("tutorials/") + ".py"
    if script in TUTORIALS and script not in tutorials_to_run():
        note = (
            "\n.. note:: This copy of the manual was built without ``TFEEG_DATA``, so the output\n"
            "   and pictures of this tutorial are missing. Run it to see them.\n"
        )
        source[0] = re.sub(r"^=+\n", lambda rule: rule[0] + note, source[0], count=1, flags=re.M)


def setup(app):
    app.connect("source-read", mark_unrun_tutorials)
    app.connect("source-read", link_tutorials)
    app.connect("autodoc-process-docstring", shorten_for_users)
    app.connect("autodoc-skip-member", skip_plumbing)
