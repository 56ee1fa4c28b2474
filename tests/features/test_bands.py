import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from gaitkit import InputError
from gaitkit.features import FFTFeatures, HilbertHuangFeatures, StockwellFeatures

EXTRACTORS = [FFTFeatures, HilbertHuangFeatures, StockwellFeatures]


def tone(hz):
    return np.sin(2 * np.pi * hz * np.arange(500) / 500)


@pytest.mark.parametrize(
    ("extractor", "expected"),
    [(FFTFeatures, 4.5), (HilbertHuangFeatures, 9), (StockwellFeatures, 9)],
)
def test_a_tone_lands_in_its_channel_and_band(extractor, expected):
    epochs = np.zeros((1, 9, 500))
    epochs[0, 0], epochs[0, 4], epochs[0, 8] = 3 * tone(10), 3 * tone(20), 3 * tone(42)
    features = extractor(500).fit_transform(epochs + 100)[0]
    assert features.shape == (27,)
    np.testing.assert_allclose(features[[0, 13, 26]], expected, rtol=0.01)
    assert np.delete(features, [0, 13, 26]).max() < 0.15 * expected


def test_an_edge_belongs_to_the_band_above_it():
    features = FFTFeatures(500).transform([[tone(13)], [tone(50)]])
    np.testing.assert_allclose(features, [[0, 0.5, 0], [0, 0, 0]], atol=1e-12)


def test_an_offset_does_not_leak_through_a_narrow_stockwell_window(rng):
    epochs, extractor = rng.normal(size=(2, 2, 500)), StockwellFeatures(500, width=0.5)
    np.testing.assert_allclose(extractor.transform(epochs + 2e4), extractor.transform(epochs))


@pytest.mark.parametrize("extractor", EXTRACTORS)
def test_an_epochs_features_do_not_depend_on_the_others(rng, extractor):
    epochs = rng.normal(size=(110, 2, 500))  # more than one block
    together = extractor(500).transform(epochs)
    np.testing.assert_allclose(together[-3:], extractor(500).transform(epochs[-3:]))


@pytest.mark.parametrize("extractor", EXTRACTORS)
def test_they_work_in_a_pipeline(rng, extractor):
    labels = np.arange(40) % 2
    epochs = rng.normal(size=(40, 2, 500)) + 2 * labels[:, None, None] * tone(10)
    pipeline = make_pipeline(clone(extractor(500, bands=[(8, 13)])), SVC())
    assert cross_val_score(pipeline, epochs, labels, cv=2).min() > 0.9


@pytest.mark.parametrize("extractor", EXTRACTORS)
def test_bad_input_is_named(extractor):
    with pytest.raises(InputError, match="32 to 50 Hz reaches above the Nyquist"):
        extractor(80).transform(np.ones((1, 1, 80)))
    with pytest.raises(InputError, match=r"\(epochs, channels, times\)"):
        extractor(500).transform(np.ones((3, 500)))
