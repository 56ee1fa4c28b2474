from gaitkit.studies import Comparison, comparison_study


def approach(subject):
    return [Comparison.from_markers(subject, window_s=(-2, 0))]


TURNS = comparison_study("turns", ["left", "straight", "right"], approach)
