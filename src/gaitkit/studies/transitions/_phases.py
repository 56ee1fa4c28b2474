"""The hidden states of the state filter: steady standing and walking, and each step of an event."""

from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, FiniteFloat, model_validator

from gaitkit._arrays import Array
from gaitkit._validation import Strict
from gaitkit.studies._settings import Choices
from gaitkit.studies.transitions._course import Course
from gaitkit.studies.transitions._settings import DISTRACTOR, Settings

STATES = ("standing", "starting", "walking", "stopping", "distracted")
MOVING = ("starting", "walking")

# In epoch lengths. The signal changes fastest while the onset passes through the epoch.
_FIRST, _NEAR_ONSET, _LAST, _AFTERMATH = 0.2, (-0.6, 0.2, 0.6, 1.0, 1.6), 0.6, 2.0
_UNSEEN = 0.05  # the share of starts and stops that are taken to leave no trace
_ANYTHING = 1e-4  # at each step, so that no state is ever ruled out
_MOST_STATES = 5000


class Phases(Strict):
    """An event is a chain of hidden states, one a step, which share a few phases among them."""

    events: Choices[Literal["start", "stop", "distractor"]]
    edges_s: Annotated[tuple[FiniteFloat, ...], Field(min_length=2)]
    """Between the phases, as the time from the event to the epoch's end."""
    step_s: Annotated[float, Field(ge=0.01)]
    moving_s: tuple[FiniteFloat, FiniteFloat]
    """With no stops: when starting turns into walking, and when that ends."""

    @classmethod
    def of(cls, settings: Settings, events: list[str]) -> Self:
        (begin, end), epoch_s = settings.active_s, settings.epoch_s
        near = [t for t in epoch_s * np.array(_NEAR_ONSET) if begin + epoch_s / 2 < t < end]
        edges = [begin + _FIRST * epoch_s, *near, end + _LAST * epoch_s]
        edges += [] if "stop" in events else [end + _AFTERMATH * epoch_s]
        moving = (min(max(begin, 0) + epoch_s, end), end)
        values = {"events": events, "edges_s": edges, "moving_s": moving}
        return cls.model_validate(values | {"step_s": settings.step_s})

    @cached_property
    def _lags(self) -> Array:
        return np.arange(self.edges_s[0] + self.step_s / 2, self.edges_s[-1], self.step_s)

    @property
    def _steady(self) -> list[str]:
        return ["standing", "walking"] if "stop" in self.events else ["standing"]

    def first(self, event: str) -> int:
        """The hidden state at which an event's chain begins."""
        return len(self._steady) + list[str](self.events).index(event) * len(self._lags)

    def of_hidden(self) -> list[str]:
        """The name of each hidden state's phase."""
        numbers = np.searchsorted(self.edges_s, self._lags)
        return [*self._steady, *(f"{event} {n}" for event in self.events for n in numbers)]

    def names(self) -> list[str]:
        return list(dict.fromkeys(self.of_hidden()))

    def states(self) -> list[str]:
        """Which of `STATES` each hidden state is."""
        every = {"start": "starting", "stop": "stopping", DISTRACTOR: "distracted"}
        chains = {event: [state] * len(self._lags) for event, state in every.items()}
        if "stop" not in self.events:
            chains["start"] = [STATES[1 + i] for i in np.searchsorted(self.moving_s, self._lags)]
        return [*self._steady, *(state for event in self.events for state in chains[event])]

    def hidden(self, course: Course, ends: Array) -> Array:
        """The true hidden state of the epochs that end at these times."""
        steady = course.is_walking(ends) & ("stop" in self.events)
        found = steady.astype(int)
        listed = [(onset, e) for e in self.events for onset in course.onsets.get(e, ())]
        # A later event ends an earlier one's chain, but a distractor ends none.
        for onset, event in sorted(listed, key=lambda each: (each[1] != DISTRACTOR, each[0])):
            steps = np.floor((ends - onset - self.edges_s[0]) / self.step_s - 1e-6).astype(int)
            inside = (steps >= 0) & (steps < len(self._lags)) & ~(steady & (event == DISTRACTOR))
            found[inside] = self.first(event) + steps[inside]
        return found

    def transitions(self, rates: dict[str, float]) -> Array:
        """From row to column. `rates` are each event's chance at one step of its steady state."""
        n, walking = len(self.of_hidden()), len(self._steady) - 1
        matrix = np.eye(n, k=1)
        matrix[: walking + 1] = 0
        for event in self.events:
            origin, goal = walking * (event == "stop"), walking * (event == "start")
            matrix[self.first(event) + len(self._lags) - 1] = np.eye(1, n, goal)
            matrix[origin, self.first(event)] = rates[event]
            matrix[origin, goal] += _UNSEEN * rates[event] * (origin != goal)
        for steady in range(walking + 1):
            matrix[steady, steady] = 1 - matrix[steady].sum()
        return (1 - _ANYTHING) * matrix + _ANYTHING / n

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        n_steps = (self.edges_s[-1] - self.edges_s[0]) / self.step_s
        if "start" not in self.events or min(np.diff(self.edges_s)) <= 0:
            raise ValueError("the state filter needs starts, and edges_s that rise")
        if not 1 <= n_steps <= _MOST_STATES / len(self.events):
            raise ValueError("the state filter cannot follow so many or so few steps of step_s")
        return self
