"""Steps that another program or a person has marked."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gaitkit._errors import InputError, error_context, listing
from gaitkit.motion._step_names import step_named
from gaitkit.motion._steps import steps_table


def steps_from_markers(onsets: ArrayLike, names: Sequence[str]) -> pd.DataFrame:
    """Pick the heel strikes and toe-offs out of a recording's markers.

    A marker is known by its name, which must give the side and the event, in either order and in
    any case: `left_heel_strike`, `Right Foot Off`, `LeftHS`, `RTO`, `IC_L` and the like.

    Parameters
    ----------
    onsets : array_like, shape (markers,)
        The time of each marker in seconds.
    names : sequence of str
        The name of each. Markers of other things are left out.

    Returns
    -------
    pandas.DataFrame
        One row for each event, in order of time: `onset` in seconds, `trial_type` ("heel_strike"
        or "toe_off") and `side` ("left" or "right").

    Raises
    ------
    InputError
        If no marker names a step and its side.

    Examples
    --------
    >>> from gaitkit.motion import steps_from_markers
    >>> steps_from_markers([1.0, 1.1, 1.5], ["LeftHS", "Right Foot Off", "beep"])
       onset   trial_type   side
    0    1.0  heel_strike   left
    1    1.1      toe_off  right
    """
    times, names = np.asarray(onsets, dtype=float), [str(name) for name in names]
    if times.shape != (len(names),) or not np.isfinite(times).all():
        raise InputError(f"Give one finite time for each of the {len(names)} markers' names.")
    meanings = {name: step for name in set(names) if (step := step_named(name))}
    sided = {name: (kind, side) for name, (kind, side) in meanings.items() if side}
    if meanings and not sided:
        raise InputError(
            f"the markers {listing(sorted(meanings))} do not say which foot. Give their table a "
            "column 'side' of left and right, or name them like left_heel_strike."
        )
    if not sided:
        raise InputError(
            "no marker is a heel strike or a toe-off. Name them like left_heel_strike, LHS or "
            f"Left Foot Strike. The markers are: {listing(sorted(set(names)))}."
        )
    if unsided := [name for name in names if name in meanings and name not in sided]:
        message = f"Left out {len(unsided)} steps with no side: {listing(sorted(set(unsided)))}."
        warnings.warn(message, stacklevel=2)
    marked = zip(times.tolist(), names, strict=True)
    return steps_table((time, *sided[name]) for time, name in marked if name in sided)


def steps_from_c3d(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read the heel strikes and toe-offs that are stored as events in a C3D file.

    Parameters
    ----------
    path : path
        A file from motion capture, with events such as `Left Foot Strike` or `RTO`.

    Returns
    -------
    pandas.DataFrame
        As from `steps_from_markers`. Times count from frame 1 of the capture.

    Raises
    ------
    InputError
        If the file cannot be read, or none of its events is a step.

    Examples
    --------
    A file with one event, in its header:

    >>> import pathlib, tempfile, warnings
    >>> import c3d, numpy as np
    >>> from gaitkit.motion import steps_from_c3d
    >>> writer = c3d.Writer(point_rate=100)
    >>> writer.add_frames([(np.zeros((1, 5)), np.zeros((0, 0)))] * 100)
    >>> writer.set_point_labels(["heel"])
    >>> writer.header.encode_events([(0.5, "RHS")])
    >>> with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
    ...     with (file := pathlib.Path(folder, "walk.c3d")).open("wb") as stream:
    ...         writer.write(stream)
    ...     steps_from_c3d(file)
       onset   trial_type   side
    0    0.5  heel_strike  right
    """
    from gaitkit.io._devices._c3d import c3d_markers  # the readers take long to import

    markers = c3d_markers(Path(path))
    with error_context(path):
        return steps_from_markers([m.onset for m in markers], [m.name for m in markers])
