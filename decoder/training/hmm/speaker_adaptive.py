"""Speaker-adaptive training: each subject's frames are adapted as decoding would adapt them, and trained on again."""

from dataclasses import replace

import numpy as np

from actdec.decoder.adaptation.unlabelled import adapting_step
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.training.data.examples import UNALIGNED, TrainingSet
from actdec.decoder.training.network.fitting import Aligned


def with_subjects_adapted(aligned: Aligned) -> TrainingSet:
    model, data, states = aligned.model, aligned.data, aligned.states
    is_background = np.repeat([hmm.label == BACKGROUND for hmm in model.hmms], np.diff(model.first_states))
    is_exercise = (states != UNALIGNED) & ~is_background[states]
    subjects, padded = data.subjects.repeat(np.diff(data.excerpt_bounds)), data.padded.copy()
    for subject in np.unique(subjects[is_exercise]):
        is_own = subjects == subject
        sums = ClassSums.of(padded[is_own & is_exercise], states[is_own & is_exercise], len(is_background))
        step = adapting_step(model, sums).astype(np.float32)
        padded[is_own] = padded[is_own] @ step[:-1] + step[-1]
    return replace(data, padded=padded)
