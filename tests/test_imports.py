import subprocess
import sys

import pytest


@pytest.mark.slow
def test_importing_the_plots_leaves_out_what_most_notebooks_do_not_need():
    code = "import sys; from gaitkit import plots; print(*sys.modules); plots.imagery.__all__"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "gaitkit.studies" in loaded
    assert not loaded & {"numba", "PyEMD", "pyriemann", "statsmodels", "gaitkit.plots.imagery"}
