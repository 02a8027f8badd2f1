"""A paragraph for the methods section of a paper, which says what one model does, with its references."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from actdec.decoder.corpus.summary import counted
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import ANY_ORDER

_HARTMANN, _RABINER, _VITERBI = "Hartmann et al., 2020", "Rabiner, 1989", "Viterbi, 1967"
_BOURLARD, _PEDDINTI = "Bourlard and Morgan, 1994", "Peddinti et al., 2015"
_GALES, _MAHONY, _SNYDER = "Gales, 1998", "Mahony et al., 2008", "Snyder et al., 2018"
_REFERENCES = {
    _BOURLARD: "Bourlard H, Morgan N (1994). Connectionist Speech Recognition: A Hybrid Approach. Kluwer.",
    _GALES: "Gales MJF (1998). Maximum likelihood linear transformations for HMM-based speech recognition. "
    "Computer Speech and Language 12(2), 75-98.",
    _HARTMANN: "Hartmann Y, Liu H, Schultz T (2020). Feature space reduction for multimodal human activity "
    "recognition. Proceedings of BIOSIGNALS 2020, 135-140.",
    _MAHONY: "Mahony R, Hamel T, Pflimlin JM (2008). Nonlinear complementary filters on the special orthogonal group. "
    "IEEE Transactions on Automatic Control 53(5), 1203-1218.",
    _PEDDINTI: "Peddinti V, Povey D, Khudanpur S (2015). A time delay neural network architecture for efficient "
    "modeling of long temporal contexts. Proceedings of Interspeech 2015, 3214-3218.",
    _RABINER: "Rabiner LR (1989). A tutorial on hidden Markov models and selected applications in speech recognition. "
    "Proceedings of the IEEE 77(2), 257-286.",
    _SNYDER: "Snyder D, Garcia-Romero D, Sell G, Povey D, Khudanpur S (2018). X-vectors: robust DNN embeddings for "
    "speaker recognition. Proceedings of ICASSP 2018, 5329-5333.",
    _VITERBI: "Viterbi AJ (1967). Error bounds for convolutional codes and an asymptotically optimum decoding "
    "algorithm. IEEE Transactions on Information Theory 13(2), 260-269.",
}
_FILTERS = {
    "median": "a running median of {:g} samples",
    "highpass": "a Butterworth high-pass filter at {:g} Hz",
    "notch": "a notch filter at {:g} Hz",
    "lowpass": "a low-pass FIR filter at {:g} Hz",
}
_DERIVED = {
    "angle": "joint angles from the markers",
    "thermal": "the means of the thermal grid's rows, columns and quadrants",
    "quaternion": f"orientations from a complementary filter ({_MAHONY})",
}
_MEASURES = {
    "mean": "mean",
    "rms": "root mean square",
    "logstd": "log standard deviation",
    "logdiff": "log mean absolute difference",
    "delta": "their slopes",
}
_NORMALISED_BY = {"train": "the training data", "subject": "each participant", "trial": "each recording"}


class Methods(NamedTuple):
    paragraph: str
    references: list[str]


def methods_of(model: Model, version: str) -> Methods:
    """With the settings that the model holds. Flags that are given in decoding are not known here."""
    opening = f"Exercises were recognised with actdec {version}, which extends an earlier method ({_HARTMANN})."
    paragraph = " ".join([opening, *_frontend(model), *_states(model), *_search(model), *_decisions(model)])
    return Methods(paragraph, [reference for citation, reference in _REFERENCES.items() if citation in paragraph])


def _frontend(model: Model) -> Iterator[str]:
    plan, framing = model.frontend.plan, model.frontend.framing
    yield f"The model used {counted(len(plan.inputs), 'channel')} at {framing.rate_hz:g} Hz."
    for each in plan.filters:
        yield f"It applied {_FILTERS[each.kind].format(each.value)} to {counted(len(each.channels), 'channel')}."
    if plan.derivations:
        yield f"It derived {_listed(_DERIVED[each.kind.removesuffix('-deg')] for each in plan.derivations)}."
    yield (
        f"The signal was cut into windows of {1000 * framing.window_samples / framing.rate_hz:.4g} ms, one every "
        f"{1000 * framing.hop_s:.4g} ms, each described by every channel's "
        f"{_listed(_MEASURES[name] for name in model.settings.features if '=' not in name)}."
    )
    for channels, _, names in (word.partition("=") for word in model.settings.features if "=" in word):
        yield f"The channels {channels} had their {_listed(_MEASURES[name] for name in names.split(','))} instead."
    if any(search.classifier for search in model.frontend.placement_searches):
        yield "How each sensor was worn was estimated from the signal, and its axes were turned to those of training."
    yield f"The features were standardised by the mean and deviation of {_NORMALISED_BY[model.settings.normalize]}."


def _states(model: Model) -> Iterator[str]:
    hmms = [hmm for hmm in model.hmms if hmm.label in model.labels]
    fewest, most = (extreme(hmm.state_count for hmm in hmms) for extreme in (min, max))
    yield (
        f"Each activity ({_listed(model.labels)}) had a {_listed((hmm.topology for hmm in hmms), 'or')} hidden Markov "
        f"model ({_RABINER}) of {f'{fewest} to ' * (fewest < most)}{counted(most, 'state')}."
    )
    if units := model.settings.lexicon.units(model.labels):
        yield f"A lexicon made activities of {counted(len(units), 'unit')}, whose states they shared."
    if model.settings.sat:
        yield f"Each training participant's features were first adapted ({_GALES}), as speaker-adaptive training."
    if model.network:
        before_s, after_s = (
            frames * model.frontend.framing.hop_s
            for frames in (model.network.frames_before, model.network.frames_after)
        )
        count = model.network.group_count
        networks = f"the mean of {count} neural networks" if count > 1 else "a neural network"
        yield (
            f"The states were scored by {networks} ({_BOURLARD}) of {len(model.network.blocks)} dilated "
            f"convolutional layers ({_PEDDINTI}), which saw {before_s:.1f} s before and {after_s:.1f} s after a window."
        )
        return
    scorers = f"a multilayer perceptron ({_BOURLARD}) together with " * (model.settings.emissions == "hybrid")
    most_gaussians = int(model.mixtures.sizes.max())
    scorers += f"mixtures of up to {most_gaussians} Gaussians" if most_gaussians > 1 else "one Gaussian each"
    if model.settings.context:
        yield f"Each window was stacked with {counted(model.settings.context, 'neighbour')} on either side."
    if span_s := 2 * model.settings.span * model.frontend.framing.hop_s:
        yield f"The means, deviations and correlations of the {span_s:.1f} s around it were added."
    if model.lda:
        yield f"Linear discriminant analysis reduced the features to {counted(len(model.lda.offset), 'dimension')}."
    yield f"The states were scored by {scorers}."
    if model.settings.scoring == "mmi":
        yield "These were then trained discriminatively, by maximum mutual information on augmented windows."


def _search(model: Model) -> Iterator[str]:
    order = "any order" if model.settings.order == (ANY_ORDER,) else "any order but at a cost for an unusual one"
    order = "only the orders that a grammar allowed" if model.settings.grammar else order
    yield f"Viterbi search ({_VITERBI}) divided each recording into activities, which could follow in {order}."
    if any(hmm.topology == "cyclic" and hmm.label in model.labels for hmm in model.hmms):
        yield "Repetitions were counted from the cycles through an activity's states and the rhythm of the signal."
    if model.settings.adapt:
        yield (
            "Where enough of the activities were found in a participant's recordings, the features were adapted to "
            f"that participant without labels, by constrained maximum likelihood linear regression ({_GALES})."
        )


def _decisions(model: Model) -> Iterator[str]:
    if model.settings.second_pass == "on":
        yield model.decision_in_words
    if model.has_vectors and model.tells_untaught:
        yield f"Sets whose embedding ({_SNYDER}) was unlike those of the taught exercises were set apart."
    if model.shown:
        yield "The model was personalised with examples of the participant's own exercises."
    if model.settings.min_confidence:
        yield f"Segments with a confidence under {model.settings.min_confidence:g} were left out."


def _listed(words: Iterable[str], conjunction: str = "and") -> str:
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} {conjunction} {last}" if others else last
