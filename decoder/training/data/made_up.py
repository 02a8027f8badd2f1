"""Movement that is no exercise, made up from pieces of the known: training data never holds all that people do."""

import numpy as np

from actdec.decoder.training.data.examples import TrainingSet

# Sequences to make one from. They are one subject's: a mix of people would be told by being like nobody in training,
# and so would every new person.
SOURCES = 4
_MOST_MOVEMENT_LEFT = 0.15  # with more, a held posture would be the exercise done gently


def made_up(
    data: TrainingSet, sequences: np.ndarray, count: int, has_postures: bool, random: np.random.Generator
) -> np.ndarray:
    """`count` sequences like (sequences, frames, width). Stillness is among them only if no activity is a posture."""
    kinds = [collage, collage] if len(data.frontend.channels) > 1 else []
    if not has_postures:
        kinds.append(still)
    kinds = kinds or [noise]
    made = [kinds[random.integers(len(kinds))](data, sequences, random) for _ in range(count)]
    return np.array(made, np.float32).reshape(count, *sequences.shape[1:])


def collage(data: TrainingSet, sequences: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Each channel from another sequence. Swapped or reversed channels would not do: new people bring those."""
    count, (_, length, width) = len(data.frontend.channels), sequences.shape
    sources = np.tile(random.permutation(max(count, len(sequences)))[:count] % len(sequences), width // count)
    return sequences[sources, :, np.arange(width)].T.reshape(length, width)


def still(data: TrainingSet, sequences: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A position that some movement passes through, held for long. No state of that movement must claim it."""
    frames, normalizer = sequences[random.integers(len(sequences))], data.frontend.normalizer
    count, left = len(data.frontend.channels), random.uniform(0, _MOST_MOVEMENT_LEFT)
    is_kept = random.random(count) < random.choice([0.5, 1.0])  # a gyroscope rests at its mean
    posture = frames[random.integers(len(frames))] * np.tile(is_kept, frames.shape[1] // count)
    if log_width := len(normalizer.log_floors):
        logs, prior = slice(-log_width, None), normalizer.prior
        floor = (np.log(normalizer.log_floors) - prior.mean[logs]) / np.sqrt(prior.variance[logs] + 1e-12)
        posture[logs] = floor.clip(-6, 0) * (1 - 3 * left)
    return posture + np.float32(left) * (frames - frames.mean(axis=0))


def noise(data: TrainingSet, sequences: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """All that is left for a single channel whose activities include a posture."""
    return random.normal(0, 2, sequences.shape[1:])
