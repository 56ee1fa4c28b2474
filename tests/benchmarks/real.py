"""Renew the stored table of the chapter on real recordings. First:

gaitkit fetch eegmmidb --subject 1 --subject 42 --out data/eegmmidb
gaitkit fetch dorsiflexion --out data/dorsiflexion
"""

import sys

from gaitkit.studies import real_controls
from gaitkit.studies._core._real_controls import STORED
from gaitkit.studies._core._results import write_table

if __name__ == "__main__":
    rows, sources = real_controls(sys.argv[1])
    print(*sources, sep="\n")
    write_table(rows.round({"value": 4}), STORED)
