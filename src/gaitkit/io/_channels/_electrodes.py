"""Names and positions of the 10-05 system, which contains the 10-10 and 10-20 systems."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

import mne
import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError, suggest

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
# "EEG Cz-REF", "Cz..", "C3-A2". "Fz-Cz" is a bipolar derivation, not an electrode.
_DECORATED = re.compile(
    r"(?:eeg[\s_:.-]*)?(\w+?)[.\s]*(?:[-_:]\s*(?:ref|le|car|avg?|(?:[am][12]){1,2}))?"
)
_PAIR = re.compile(r"(?:eeg[\s_:.-]*)?([^\W_]+)[.\s]*[-_:/\u2013]\s*(?:eeg[\s_]+)?(\w+)[.\s]*")
_NUMBERED = re.compile(
    r"(?:(?:.*[\W_])??(?:([a-z])|eeg|ch|chan|channel))?[\s_]*(\d+)(?:[-_:]\s*(?:ref|\d))?[.\s]*"
)
_REFERENCE = re.compile(r"(?:ref|mast|ear|link|com|aver)\w*|cms|gnd|g[12]|[lr][em]|nose|[am][12]")


@cache
def standard_positions() -> dict[str, Array]:
    return dict(mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"])


@cache
def _spellings() -> dict[str, str]:
    return {name.casefold(): name for name in standard_positions()} | _OLD_NAMES


def standard_name(label: str) -> str | None:
    """The electrode of the 10-05 system that a channel's label means.

    Parameters
    ----------
    label : str
        In any case, and with the usual trimmings: a leading `EEG`, trailing dots, or a reference
        such as `-REF` or `-A1`. The old names T3, T4, T5 and T6 are known too.

    Returns
    -------
    name : str or None
        None if it is no electrode's. That includes a derivation between two, such as `Fz-Cz`.

    Examples
    --------
    >>> from gaitkit.io import standard_name
    >>> [standard_name(label) for label in ("Fc1.", "EEG CZ-REF", "T3", "Fz-Cz", "ECG")]
    ['FC1', 'Cz', 'T7', None, None]
    """
    match = _DECORATED.fullmatch(label.strip().casefold())
    return _spellings().get(match[1]) if match else None


def derivation(label: str) -> tuple[str, str] | None:
    """The electrode and the reference in a label such as `EEG Cz-CPz`."""
    pair = None if standard_name(label) else _PAIR.fullmatch(label.strip().casefold())
    if not pair or not (name := standard_name(pair[1])):
        return None
    reference = standard_name(pair[2]) or (_REFERENCE.fullmatch(pair[2]) and pair[2].upper())
    return (name, reference) if reference else None


def commonly_referenced(labels: Sequence[str]) -> dict[str, str]:
    """The electrode for each label such as `Cz-CPz`, if most of the cap shares that reference.

    In a bipolar chain each channel has another, and is the signal of no one electrode.
    """
    pairs = {label: pair for label in labels if (pair := derivation(label))}
    plain = set(filter(None, map(standard_name, labels)))
    for reference, count in Counter(pair[1] for pair in pairs.values()).most_common(1):
        if count > max(1, (len(pairs) + len(plain)) / 2):
            return {
                label: name
                for label, (name, own) in pairs.items()
                if own == reference and name not in plain
            }
    return {}


def electrodes_in(label: str) -> list[str]:
    """The words of a label that are electrodes' names, as they are written."""
    return [word for word in re.findall(r"[^\W_]+", label) if standard_name(word)]


def commonly_affixed(labels: Sequence[str]) -> dict[str, str]:
    """The electrode for each label such as `Amplifier_C3`, if most of the cap has those words."""
    words = {label: found for label in labels if (found := electrodes_in(label))}
    plain = set(filter(None, map(standard_name, labels)))
    forms = defaultdict[str, dict[str, str]](dict)
    for label, (word, *others) in words.items():
        if not (others or standard_name(label) or derivation(label)):
            form = re.sub(rf"(?<![^\W_]){word}(?![^\W_])", "{}", label)
            forms[form][label] = known_electrode(word)
    names = max(forms.values(), key=len, default={})
    # An insole's cells may be named P1, P2 and so on. A cap has several rows, or a midline.
    is_cap = len({name.rstrip("0123456789") for name in names.values()}) > 1
    if not is_cap or len(names) <= len(words) / 2:
        return {}
    return {label: name for label, name in names.items() if name not in plain}


def socket_of(label: str) -> tuple[str, int] | None:
    """The bank and the number in `A12`, `EEG A12-REF` or `E 7`. `Ch7` has no bank."""
    match = _NUMBERED.fullmatch(label.strip().casefold())
    return (match[1] or "", int(match[2])) if match else None


def sockets_among(labels: Iterable[str]) -> set[str]:
    """The labels that number an amplifier's sockets, though some look like electrodes, as C3."""
    numbered = {label: socket for label in labels if (socket := socket_of(label))}
    present = set(numbered.values())
    banks = {bank for bank, _ in present if all((bank, n) in present for n in range(1, 17))}
    banks |= set("abcdefgh") if {("a", 3), ("b", 3), ("c", 3)} <= present else set()
    return {label for label, (bank, _) in numbered.items() if bank in banks}


def electrode_positions(names: Sequence[str]) -> Array:
    """Where electrodes are on a standard spherical head.

    Parameters
    ----------
    names : sequence of str
        Of the 10-05 system, spelt in any way that `standard_name` knows.

    Returns
    -------
    positions : ndarray, shape (electrodes, 3)
        In metres from the head's centre: to the right, to the front, and up.

    Raises
    ------
    InputError
        If a name is no electrode's.

    Examples
    --------
    >>> from gaitkit.io import electrode_positions
    >>> left, right = electrode_positions(["C3", "C4"])
    >>> bool(left[0] < 0 < right[0])
    True
    """
    return np.array([standard_positions()[known_electrode(name)] for name in names])


def known_electrode(label: str) -> str:
    name = standard_name(label)
    if name is None and (pair := derivation(label)):
        raise InputError(
            f"'{label}' is an electrode with its reference. Write the electrode alone: {pair[0]}."
        )
    if name is None:
        raise InputError(
            f"'{label}' is not an electrode of the 10-05 system. Use names such as Cz or FC1."
        )
    return name


def electrode_row(names: Sequence[str], electrode: str | None) -> int:
    """Where an electrode is among others. By default Cz, or else the first."""
    if electrode is None:
        return names.index("Cz") if "Cz" in names else 0
    name = known_electrode(electrode)
    if name not in names:
        raise InputError(f"{name} is not analysed. {suggest(name, names)}")
    return names.index(name)
