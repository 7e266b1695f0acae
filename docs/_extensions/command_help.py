"""The directive ``tfeeg-help``, which shows the help of the command and of each subcommand."""

import click
from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from sklearn_tfeeg.cli import main


def help_block(context):
    text = context.get_help()
    return nodes.literal_block(text, text, language="none")


class CommandHelp(SphinxDirective):
    def run(self):
        root = click.Context(main, info_name="tfeeg", terminal_width=80, **main.context_settings)
        parts = [help_block(root)]
        for name, command in main.commands.items():
            title = nodes.title(text=f"tfeeg {name}")
            block = help_block(click.Context(command, root, info_name=name))
            parts.append(nodes.section("", title, block, ids=[f"tfeeg-{name}"]))
        return parts


def setup(app):
    app.add_directive("tfeeg-help", CommandHelp)
    return {"parallel_read_safe": True}
