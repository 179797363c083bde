# %% [markdown]
# # Porting an R script
#
# Here is a short analysis in R. On the command line you would run `pyplm port analysis.R`; this
# tutorial calls the same function.

# %%
import runpy
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

from pyplm import pdata_frame, plot, port_script

script = """
library(plm)
library(lmtest)
data("Grunfeld", package = "plm")

# The war years may differ.
Grunfeld$war <- as.numeric(Grunfeld$year %in% 1942:1945)
fe <- plm(inv ~ value + capital + war, data = Grunfeld, model = "within")
re <- update(fe, model = "random")
coeftest(fe, vcov. = function(x) vcovHC(x, type = "HC1"))
if (phtest(fe, re)$p.value > 0.05) print("Random effects will do.")
coplot(inv ~ year | firm, data = Grunfeld)
"""
port = port_script(text=script)
print(port)

# %% [markdown]
# Formulas have become strings, dots in names have become underscores, and what R would print at the
# top level is in `print()`. The last statement has no translation, so it stays as a marked comment.

# %%
for statement in port.left_over:
    print(statement.line, statement.problem)

# %% [markdown]
# ## Running the port
#
# The rest is an ordinary Python file, which runs as it is.

# %%
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "analysis.py")
    path.write_text(port.python, "utf-8")
    variables = runpy.run_path(str(path))

# %% [markdown]
# What is left over is yours to write. Here, pyplm's plot of a series does the job of `coplot`.

# %%
plot(pdata_frame(variables["Grunfeld"])["inv"])
plt.show()

# %% [markdown]
# ## Checking it against R
#
# Where R and plm are installed, this runs the script and its port, and says for each statement
# whether the results agree:
#
# ```sh
# pyplm check --record analysis.R
# ```
#
# `--record` also saves R's results beside the script. Commit that file, and a test can hold the
# Python to R's numbers on a machine without R:
#
# ```python
# from pyplm.testing import assert_agrees_with_r
#
#
# def test_analysis():
#     assert_agrees_with_r("analysis.R")
# ```
#
# Where plm's own result is wrong, pyplm returns it too, so that the check agrees, and warns. Once
# the port matches, add `options(quirks="fixed")` at its top to see which results change.
