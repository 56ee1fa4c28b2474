"""For `gaitkit check`: a trial's further faults, which a study stops before it meets."""

import warnings
from contextlib import suppress

import numpy as np

from gaitkit._arrays import check_band
from gaitkit._errors import NoMovementError, Problems, error_context, nearest
from gaitkit.io._channels._faults import require_live_signal
from gaitkit.io._channels._labels import eeg_amplitudes, find_channel, implausible_unit
from gaitkit.io._manifest._schema import TrialEntry
from gaitkit.io._markers._annotations import marker_onsets
from gaitkit.io._recording import microvolts, read_signals
from gaitkit.studies._core._cohort import Cohort
from gaitkit.studies._loading._recordings import (
    bad_spans,
    event_onsets,
    good_electrodes,
    require_electrodes,
)
from gaitkit.studies._loading._trial_sensors import trial_walks
from gaitkit.studies._loading._trials import Opened, add_listed_markers


def all_faults(
    cohort: Cohort, subject_id: str, trials: dict[int, TrialEntry], known: list[str]
) -> list[str]:
    """Add to the lines of an error those that it kept the study from reaching."""
    lines = list(known)
    for entry in trials.values():
        prefix = str(cohort._manifest.file(entry.eeg))
        # The study's own words for a fault are the more exact, and begin alike.
        said = {_kind(line, prefix) for line in known}
        with warnings.catch_warnings(action="ignore"):
            lines += [
                line
                for line in _probed(cohort, subject_id, entry)
                if _kind(line, prefix) not in said
            ]
    return list(dict.fromkeys(lines))


def _kind(line: str, file: str) -> str:
    """The file, and the first words of what is wrong with it."""
    cause = line.removeprefix(file).removeprefix(", bands_hz")
    return line if cause == line else file + " ".join(cause.split()[:4])


def _probed(cohort: Cohort, subject_id: str, entry: TrialEntry) -> list[str]:
    """Each fault is looked for apart, and whatever a study might let pass is let pass."""
    manifest, found = cohort._manifest, Problems()
    file, hints = manifest.file(entry.eeg), cohort._entry.hints(subject_id, entry)
    tables, raw = [manifest.file(name) for name in entry.marker_files], None
    if not file.is_file():
        return []
    if all(table.is_file() for table in tables):
        with found:
            raw = read_signals(file, hints, (), tables)
    has_markers = raw is not None
    if raw is None:
        with found:
            raw = read_signals(file, hints, needs_markers=False)
    if raw is None:
        return found.lines
    add_listed_markers(raw, entry, file)
    labels = (*cohort._entry.subjects[subject_id].bad_channels, *entry.bad_channels)
    for label in labels:
        with found:
            name = find_channel(raw.ch_names, label, "bad_channels", file)
            raw.info["bads"] = list({*raw.info["bads"], name})
    if not hints.units and (problem := implausible_unit(eeg_amplitudes(raw))):
        found.add(f"{file}: {problem}")
    if cohort.settings is not None and cohort.study != "attention":  # which notes such faults
        opened = Opened(file, raw, entry.model_copy(update={"read": hints}))
        onsets = _probe_events(cohort, opened, has_markers, found)
        _probe_settings(cohort, opened, found)
        # A mistyped name was probably meant to excuse the channel that is nearest to it.
        meant = {nearest(label, raw.ch_names) for label in labels}
        names = [name for name in good_electrodes(raw) if name not in meant]
        with found, error_context(file):
            _probe_signal(cohort, opened, names, onsets)
    return found.lines


def _probe_events(
    cohort: Cohort, opened: Opened, has_markers: bool, found: Problems
) -> list[float]:
    """Return the onsets that can be had."""
    (file, raw, entry), onsets = opened, list[float]()
    if cohort._entry.events:
        needed = getattr(cohort.settings, "event_types", ("rest", "imagery"))
        for event, names in cohort._entry.events.items():
            if has_markers and event in needed:
                with found:
                    event_onsets(cohort, raw, file, [event])
                    onsets += list(marker_onsets(raw, names))
        return onsets
    sensors = {"imu": entry.motion} if cohort.study == "transitions" else {}
    if cohort.study == "premovement":
        sensors = {"insole": entry.insole, "emg": (entry.emg,) if entry.emg else ()}
    for sensor, names in sensors.items():
        if names and all(cohort._manifest.file(name).is_file() for name in names):
            with found, suppress(NoMovementError):
                _, walks = trial_walks(cohort, opened, sensor)
                onsets += list(np.r_[walks.starts, walks.stops] + (entry.span_s or [0])[0])
    return onsets


def _probe_settings(cohort: Cohort, opened: Opened, found: Problems) -> None:
    file, raw, wanted = opened.file, opened.raw, cohort.settings.electrodes or ()
    for names in (wanted, [name for name in wanted if name not in raw.info["bads"]]):
        with found, error_context(file):
            require_electrodes(raw, names)
    if cohort.study == "transitions":
        with found, error_context(f"{file}, bands_hz"):
            for low, high in cohort.settings.bands_hz:
                check_band(low, high, raw.info["sfreq"])


def _probe_signal(cohort: Cohort, opened: Opened, names: list[str], onsets: list[float]) -> None:
    (_, raw, entry), settings, sfreq = opened, cohort.settings, opened.raw.info["sfreq"]
    if settings.electrodes and getattr(settings, "spatial_filter", "none") == "none":
        names = [name for name in names if name in settings.electrodes]
    if not names or entry.bad_parts or entry.split_at:  # some of the file may be in no trial
        return
    begin, end = entry.span_s or (0.0, raw.times[-1])
    signal = microvolts(raw, names)[:, : round(end * sfreq) + 1]
    signal[:, : round(begin * sfreq)] = 0
    # What follows the last event may be padding, which no study minds.
    unused = [*bad_spans(raw), (0.0, begin), (max(onsets, default=0.9 * end), end + 1)]
    drops_flat = cohort.study == "premovement"
    flat_s = np.inf if drops_flat else max(1.0, getattr(settings, "epoch_s", 0))
    if begin < raw.times[-1]:
        require_live_signal(signal, names, sfreq, unused, flat_s)
