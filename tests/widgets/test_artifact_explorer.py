import json

import numpy as np
import pytest

from gaitkit.simulation import artifact_kinds
from gaitkit.widgets import _artifacts, artifact_explorer

pytestmark = pytest.mark.slow
STORED = json.loads(_artifacts.STORED.read_text(encoding="utf-8"))


def test_the_stored_outcomes_are_what_the_controls_give():
    assert list(STORED) == ["none", *artifact_kinds()]
    found, stored = _artifacts.outcome("cable_sway", 2, 1), STORED["cable_sway"][1]
    assert found["score"] == pytest.approx(stored["score"], abs=0.04)
    assert (found["lifted"], len(found["warnings"])) == (stored["lifted"], len(stored["warnings"]))
    np.testing.assert_allclose(np.abs(found["pattern"]), np.abs(stored["pattern"]), atol=0.05)


def test_the_size_changes_the_verdict(show):
    page = show(artifact_explorer()).page
    for size, found in enumerate([STORED["none"], *STORED["cable_sway"]]):
        page.get_by_label("Size").fill(str(size))
        page.get_by_text(f"{found['score']:.2f}", exact=True).first.wait_for()
        assert ("Warning" in page.inner_text("body")) == bool(found["warnings"])
    assert not STORED["none"]["lifted"] and STORED["cable_sway"][-1]["lifted"]
