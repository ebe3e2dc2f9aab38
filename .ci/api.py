"""Print docs/api.md: each public name with its signature and its docstring. `make docs` saves it."""

import inspect
import re

import orbitspares

HEAD = """# The Python API

`make docs` writes this page from the docstrings. [From Python](python.md) is the guide.
A `source` is a path, a bundled name, a dictionary in the file's shape, or what `load` returns.
"""


def call(name, function):
    """Return a signature with its defaults, and without its types."""
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    return f"{name}{inspect.Signature([each for each in parameters if each.name != 'self'])}"


def described(thing):
    """Return a docstring as Markdown: each argument as an item of a list, and the examples as code."""
    text, _, examples = inspect.getdoc(thing).partition("\n\n>>> ")
    text = re.sub(r"^((?:\w+, )*\w+): ", lambda found: f"- `{found[1].replace(', ', '`, `')}`: ", text, flags=re.M)
    return text + (f"\n\n```python\n>>> {examples}\n```" if examples else "")


def entry(name):
    thing = getattr(orbitspares, name)
    is_built_by_users = not inspect.isclass(thing) or name in ("Solver", "Workers")
    lines = [f"## {name}", *([f"```python\n{call(name, thing)}\n```"] if is_built_by_users else []), described(thing)]
    for own, member in vars(thing).items() if name in ("Problem", "Result") else ():
        if not own.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
            title = own if isinstance(member, property) else call(own, member)
            lines.append(f"**`{name}.{title}`**: {described(member)}")
    return "\n\n".join(lines)


if __name__ == "__main__":
    names = sorted(orbitspares.__all__, key=lambda name: (name[0].isupper(), name))
    print("\n".join([HEAD, *(entry(name) + "\n" for name in names)]).rstrip())
