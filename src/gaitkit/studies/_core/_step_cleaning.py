"""What a report's methods paragraph says of the setting `step_cleaning`."""

from gaitkit.studies._core._description import Description

STEP_CLEANING = {
    "template": Description(
        "To reduce movement artefact, the average of the 20 nearest strides, warped to its heel "
        "strikes and scaled for each electrode, was first subtracted from each stride (after Gwin "
        "et al., 2010).",
        [
            "Gwin, J. T., Gramann, K., Makeig, S. and Ferris, D. P. (2010). Removal of movement "
            "artifact from high-density EEG recorded during walking and running. J. Neurophysiol. "
            "103:3526-3534."
        ],
    ),
    "sensors": Description(
        "To reduce movement artefact, canonical components of the time-lagged motion sensors that "
        "correlated with the EEG (squared correlation of 0.5 or more, in windows of about 60 s) "
        "were first regressed out of it (iCanClean; Downey and Ferris, 2023).",
        [
            "Downey, R. J. and Ferris, D. P. (2023). iCanClean removes motion, muscle, eye, and "
            "line-noise artifacts from phantom EEG. Sensors 23:8214."
        ],
    ),
}
