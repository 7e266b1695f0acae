"""Link inline code that is a public name to its page, ours or scikit-learn's or MNE's.

So pages stay plain Markdown, and docstrings plain text. Intersphinx would need the network; the
addresses of both manuals follow from the names, which are checked against the installed packages.
"""

import importlib
import inspect
import re

import mne
from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

import sklearn_tfeeg as tf

SKLEARN = "https://scikit-learn.org/stable/modules/generated/{}.html"
MNE = "https://mne.tools/stable/generated/{}.html"
SKLEARN_MODULES = (
    *("pipeline", "model_selection", "preprocessing", "metrics", "feature_selection"),
    *("svm", "linear_model", "kernel_approximation", "ensemble", "tree", "neural_network"),
)
# In our pages, these are more often parameters, values or extras than they are functions.
PLAIN_WORDS = {"mrmr", "resample", "scale", "normalize", "auc"}
NOT_LINKED = (nodes.reference, nodes.title, nodes.term, addnodes.pending_xref)


def our_names():
    """The full name for each way of writing one of ours: `evaluate`, `io.read_epochs`."""
    names = {}
    for stage in tf.__all__:
        if inspect.ismodule(module := getattr(tf, stage)):
            for name in module.__all__:
                names[name] = names[f"{stage}.{name}"] = f"{module.__name__}.{name}"
    return names


def sklearn_names():
    """The same for scikit-learn: `Pipeline`, `sklearn.pipeline.Pipeline`."""
    names = {}
    for module in SKLEARN_MODULES:
        for name, item in vars(importlib.import_module(f"sklearn.{module}")).items():
            if getattr(item, "__module__", "").startswith(f"sklearn.{module}"):
                full_name = f"sklearn.{module}.{name}"
                names[name] = names[full_name] = full_name
    return names


def is_in_mne(name):
    item = mne
    for part in name.split(".")[1:]:
        item = getattr(item, part, None)
    return name.startswith("mne.") and (inspect.isclass(item) or inspect.isroutine(item))


OURS, OF_SKLEARN = our_names(), sklearn_names()


def link_to(name):
    """An empty link to the page of this name, or None."""
    if name in PLAIN_WORDS:
        return None
    if name in OURS:
        return addnodes.pending_xref("", refdomain="py", reftype="obj", reftarget=OURS[name])
    if name in OF_SKLEARN:
        return nodes.reference(refuri=SKLEARN.format(OF_SKLEARN[name]))
    if is_in_mne(name):
        return nodes.reference(refuri=MNE.format(name))
    return None


class LinkNames(SphinxTransform):
    default_priority = 500

    def apply(self):
        for code in list(self.document.findall(nodes.literal)):
            if isinstance(code.parent, NOT_LINKED):
                continue
            name = re.sub(r"^(tf|sklearn_tfeeg)\.|\(.*\)$", "", code.astext())
            link = link_to(name)
            if link is not None:
                code.parent.replace(code, link)
                link.append(code)


def link_unresolved(app, env, node, text):
    """Numpydoc's See Also names steps of other stages without their module."""
    name = node["reftarget"]
    if name in OURS:
        domain = env.get_domain("py")
        return domain.resolve_xref(env, node["refdoc"], app.builder, "obj", OURS[name], node, text)
    link = link_to(name)
    if isinstance(link, nodes.reference):
        link.append(text)
        return link
    return None


def setup(app):
    app.add_transform(LinkNames)
    app.connect("missing-reference", link_unresolved)
    return {"parallel_read_safe": True}
