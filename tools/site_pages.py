"""A mkdocs hook for the pages that are not in docs/: the README, the tutorials, the reference."""

import contextlib
import io
import re
import textwrap
import warnings
from pathlib import Path
from unittest import mock

import jupytext
import matplotlib.pyplot as plt
from mkdocs.structure.files import File

import pyplm
import pyplm.testing

ROOT = Path(__file__).parents[1]
CREDITS = "pyplm/datasets/shipped/CREDITS.md"


def home():
    """The README, with its links as the site has them."""
    text = (ROOT / "README.md").read_text("utf-8").replace(CREDITS, "credits.md")
    return re.sub(r"\(vignettes/(\w+)\.py\)", r"(tutorials/\1.md)", text.replace("(docs/", "("))


def reference():
    lines = ["# Reference"]
    for package in (pyplm, pyplm.testing):
        lines.append(f"## {package.__name__}")
        for name in sorted(package.__all__, key=str.lower):
            lines.append(f"::: {package.__name__}.{name}\n    options:\n      heading_level: 3")
    return "\n\n".join(lines)


def run(code, names):
    """What a cell prints and warns of, and its figures as PNG."""
    printed, figures = io.StringIO(), []
    with (
        contextlib.redirect_stdout(printed),
        mock.patch("matplotlib.pyplot.show"),
        warnings.catch_warnings(action="always", category=pyplm.PlmWarning),
    ):
        warnings.showwarning = lambda text, kind, *_: print(
            textwrap.fill(f"{kind.__name__}: {text}", 80)
        )
        exec(code, names)
    for number in plt.get_fignums():
        plt.figure(number).savefig(image := io.BytesIO(), format="png", bbox_inches="tight")
        figures.append(image.getvalue())
    plt.close("all")
    return printed.getvalue().strip("\n"), figures


def tutorial(path):
    """The files of one vignette: its page with each cell's output, its figures and its notebook."""
    notebook, names, files, blocks = jupytext.read(path), {}, {}, []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            blocks.append(cell.source)
            continue
        printed, figures = run(cell.source, names)
        blocks.append(f"```python\n{cell.source}\n```")
        blocks += [f"```text\n{printed}\n```"] * bool(printed)
        for figure in figures:
            files[name := f"{path.stem}_{len(files) + 1}.png"] = figure
            blocks.append(f"![The plot that the code above draws]({name})")
    blocks.append(f"[Download this page as a notebook]({path.stem}.ipynb).")
    files[f"{path.stem}.ipynb"] = jupytext.writes(notebook, "ipynb")
    files[f"{path.stem}.md"] = "\n\n".join(blocks)
    return {f"tutorials/{name}": content for name, content in files.items()}


def on_files(files, config):
    plt.switch_backend("agg")
    pages = {"index.md": home(), "reference.md": reference()}
    pages["credits.md"] = (ROOT / CREDITS).read_text("utf-8")
    for path in sorted((ROOT / "vignettes").glob("*.py")):
        pages |= tutorial(path)
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    return files
