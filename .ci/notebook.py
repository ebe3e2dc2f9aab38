"""Run the example notebook, and fail unless its cells show HTML, pictures and the solvers' logs."""

import nbformat
from nbclient import NotebookClient

notebook = nbformat.read("docs/tutorials/example.ipynb", as_version=4)
notebook.cells.append(nbformat.v4.new_code_cell('_ = orbitspares.solve("case2", orbitspares.Solver("glpk", log=True))'))
NotebookClient(notebook, timeout=600).execute()
outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
kinds = [kind for output in outputs for kind in output.get("data", {})]
printed = "".join(output.get("text", "") for output in outputs)
assert (kinds.count("text/html"), kinds.count("image/png")) == (4, 3), kinds
assert "HiGHS" in printed and "GLPK" in printed, printed
print("The notebook runs.")
