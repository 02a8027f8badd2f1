"""An activity's HMM without its emissions: which states follow which, and how likely."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND

MAX_STATES = 8192  # of all activities together
_TRANSITION_FLOOR = 0.01  # no allowed arc becomes impossible because training never took it


@dataclass(frozen=True)
class ActivityHmm:
    label: str
    topology: str
    entry: np.ndarray  # (states,) probabilities
    transitions: np.ndarray  # (states, states + 1) probabilities; the last column leaves the activity

    @classmethod
    def flat(cls, label: str, topology: str, state_count: int) -> "ActivityHmm":
        """Every arc that the topology allows is equally likely."""
        steps = np.arange(state_count + 1) - np.arange(state_count)[:, None]
        allowed = (steps >= 0) & (steps <= (2 if topology == "skip" else 1))
        entry = np.arange(state_count) == 0
        if topology in ("cyclic", "ergodic"):  # a set may start and stop in any phase
            allowed[:, -1] = entry[:] = allowed[-1, 0] = True
        if topology == "ergodic":
            allowed[:] = True
        return cls(label, topology, entry / entry.sum(), allowed / allowed.sum(axis=1, keepdims=True))

    def then(self, following: "ActivityHmm") -> "ActivityHmm":
        both, size = self.beside(following), self.state_count
        both.transitions[:size, size:] = np.outer(self.transitions[:, -1], np.append(following.entry, 0))
        return replace(both, entry=np.pad(self.entry, (0, following.state_count)))

    def beside(self, other: "ActivityHmm", share: float = 0.5) -> "ActivityHmm":
        """Either of the two, of which `other` has this share of the entries."""
        first = np.insert(self.transitions, [self.state_count] * other.state_count, 0.0, axis=1)
        transitions = np.vstack([first, np.pad(other.transitions, ((0, 0), (self.state_count, 0)))])
        return replace(self, entry=np.append((1 - share) * self.entry, share * other.entry), transitions=transitions)

    @property
    def state_count(self) -> int:
        return len(self.entry)

    @property
    def is_taught(self) -> bool:
        return self.label != BACKGROUND

    @property
    def sustained(self) -> bool:
        """Whether it goes on for any length of time, so that leaving and entering it again is no new event."""
        return self.topology in ("cyclic", "ergodic")

    @cached_property
    def fewest_frames(self) -> int:
        count, is_reached = 1, self.entry > 0
        while count < self.state_count and not self.transitions[is_reached, -1].any():
            count, is_reached = count + 1, is_reached @ self.transitions[:, :-1] > 0
        return count

    def expected_frames(self) -> float:
        visits = np.linalg.solve((np.eye(self.state_count) - self.transitions[:, :-1]).T, self.entry)
        return float(visits.sum())

    def cycle_frames(self) -> float:
        """How long one pass through all the states takes."""
        return float((1 / (1 - np.diag(self.transitions))).sum())

    def with_lone_state(self, stay: float) -> "ActivityHmm":
        """One more state, which is entered and left only as a whole activity is."""
        size = self.state_count
        transitions = np.insert(np.pad(self.transitions, ((0, 1), (0, 0))), size, 0.0, axis=1)
        transitions[size, size:] = stay, 1 - stay
        return replace(self, entry=np.append(self.entry * size, 1) / (size + 1), transitions=transitions)

    def reestimated(self, states: np.ndarray, bounds: np.ndarray) -> "ActivityHmm":
        """From an alignment: `states` holds example i from bounds[i] up to bounds[i + 1]."""
        size = self.state_count
        following = np.append(states[1:], size)
        following[bounds[1:] - 1] = size
        counts = np.bincount(states * (size + 1) + following, minlength=size * (size + 1)).reshape(size, size + 1)
        if self.sustained:  # where examples happened to stop says little; how long they last says more
            counts = counts.astype(float)
            counts[:, -1] = counts.sum(axis=1) * (len(bounds) - 1) / len(states)
            counts[:, :-1] = np.maximum(counts[:, :-1], _TRANSITION_FLOOR * counts[:, :-1].mean(axis=1, keepdims=True))
        priors = np.append(np.full(size, 0.5), 0.5 / size**2 if self.sustained else 0.5)  # or few sets would seem short
        floored = np.where(self.transitions > 0, counts + priors, 0.0)
        return replace(self, transitions=floored / floored.sum(axis=1, keepdims=True))


def first_states(hmms: tuple[ActivityHmm, ...]) -> np.ndarray:
    """Activity i owns the states from result[i] up to result[i + 1]."""
    return np.cumsum([0, *(hmm.state_count for hmm in hmms)])


def share_of_sets(hmms: tuple[ActivityHmm, ...]) -> float:
    """The share of the activities that are done in sets of repetitions."""
    return float(np.mean([hmm.topology == "cyclic" for hmm in hmms if hmm.is_taught]))


def are_mostly_sets(hmms: tuple[ActivityHmm, ...]) -> bool:
    return share_of_sets(hmms) > 0.5
