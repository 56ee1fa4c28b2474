import numpy as np
import pandas as pd
import pytest

from gaitkit import InputError, plots, published, transforms
from gaitkit.studies import transitions


def test_the_protocol_figure_draws_the_windows_that_are_scored(person):
    figure = plots.transitions.protocol(person)
    drawn = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in figure.axes[1].patches]
    windows = [w for e in person.events for w in person.trials[0].windows(e, "pseudo_online")]
    np.testing.assert_allclose(drawn, [span for w in windows for span in (w.idle, w.active)])
    assert figure.get_suptitle().endswith("(simulated)")


def test_the_peaks_drawn_are_the_features_used(person):
    epoch, bands = transitions.example_epoch(person, "stockwell"), person.settings.bands_hz
    plane = transforms.stockwell(epoch.samples, epoch.sfreq, 4, 50)
    energy = plane._replace(values=np.abs(plane.values) ** 2)
    side = plots.transitions.time_frequency(epoch, energy, bands, "stockwell").axes[2]
    drawn = [line.get_xdata()[0] for line in side.lines if line.get_marker() == "o"]
    extractor = transitions.make_features("stockwell", epoch.sfreq, person.settings)
    np.testing.assert_allclose(drawn, extractor.transform([[epoch.samples]])[0])


def test_tables_print_the_papers_figures():
    summary = transitions.summarise(published.ortiz2017_results(), "offline")
    html = plots.transitions.cohort_tables(summary, "published").html.replace("\u00a0", " ")
    for text in ("83.45 ± 10.98", "2.88 ± 1.27", "(published)", "P2 (stop)"):
        assert text in html


def test_users_text_stays_text():
    text = "<b>$\\nonsense$"
    frame = pd.DataFrame({text: [text]}, index=[text])
    assert "<b>" not in (plots.table(frame, text) + plots.say(text)).html
    results = published.ortiz2017_results().assign(group=text)
    assert (
        plots.transitions.scores(results, "offline", "published")
        ._repr_png_()
        .startswith(b"\x89PNG")
    )


def test_a_number_must_be_of_a_known_kind():
    with pytest.raises(InputError, match="not a kind of number"):
        plots.table(pd.DataFrame(), "Scores", "real")
