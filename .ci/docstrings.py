"""For mkdocstrings: show a docstring's `name: meaning` lines as a list, and its examples as code."""

import re

import griffe

WITH_INTERNAL_MEMBERS = ("Instance", "Fleet", "Workers")


class AsMarkdown(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.is_module or obj.parent.name in WITH_INTERNAL_MEMBERS:
            obj.docstring = None  # the page leaves out what has no docstring
        elif obj.docstring:
            text, _, examples = obj.docstring.value.partition("\n\n>>> ")
            text = re.sub(r"^((?:\w+, )*\w+): ", r"- `\1`: ", text, flags=re.MULTILINE)
            obj.docstring.value = text + (f"\n\n```pycon\n>>> {examples}\n```" if examples else "")
