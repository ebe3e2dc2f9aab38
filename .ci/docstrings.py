"""For mkdocstrings: show a docstring's `name: meaning` lines as a list, and its examples as code."""

import re

import griffe


class AsMarkdown(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            text, _, examples = obj.docstring.value.partition("\n\n>>> ")
            text = re.sub(r"^((?:\w+, )*\w+): ", r"- `\1`: ", text, flags=re.MULTILINE)
            obj.docstring.value = text + (f"\n\n```pycon\n>>> {examples}\n```" if examples else "")
