"""What the studies of starts and stops share."""

PREPARATION_S = 2.0  # a movement's earliest signs come about this long before it

# The markers that labs write, the likeliest first. See `Drafting`.
_MOVE = r"(?:walk(?:ing)?|gait|move(?:ment)?|step|emg)"
START_STOP_MARKERS = {
    "start": [
        f"{_MOVE}(?:start|onset|initiation)s?|(?:start|begin){_MOVE}",
        "initiation(?:left|right)|(?:rexcommand)?x8",
        "starts?|go|onsets?|initiation",
        f"{_MOVE}",
    ],
    "stop": [
        f"{_MOVE}(?:stop|offset|end|termination)s?|(?:stop|end){_MOVE}",
        "standingstill|(?:rexcommand)?x5",
        "stops?|halt|offsets?|termination",
        "stand(?:ing)?",
    ],
}
