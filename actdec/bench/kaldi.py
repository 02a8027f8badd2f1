"""A model as Kaldi's decoder takes it: diagonal GMMs, and the loop of activities as an FST."""

from collections.abc import Callable

import numpy as np

from actdec.base.errors import optional_module
from actdec.decoder.model.export import to_gmmhmm
from actdec.decoder.model.model import Model

BEAM = 160.0
PORT = "Kaldi's FasterDecoder (the port kaldi-hmm-gmm)"


def kaldi_decoder(model: Model) -> Callable[[np.ndarray, float], np.ndarray]:
    """A function from frames and a beam to the state of each."""
    kaldi, kaldifst = optional_module("kaldi_hmm_gmm", "bench"), optional_module("kaldifst", "bench")
    acoustic, exported = kaldi.AmDiagGmm(), to_gmmhmm(model.hmms, model.mixtures)
    for mixture in map(model.mixtures.of_state, range(exported.n_components)):
        gmm = kaldi.DiagGmm(*mixture.means.shape)
        gmm.set_weights(mixture.weights.astype(np.float32))
        gmm.set_invvars_and_means((1 / mixture.variances).astype(np.float32), mixture.means.astype(np.float32))
        gmm.compute_gconsts()
        acoustic.add_pdf(gmm)

    # FST state 0 is the junction between activities; s + 1 follows a frame of HMM state s, and is also its label.
    graph = kaldifst.StdVectorFst()
    for state in range(exported.n_components + 1):
        graph.add_state()
        graph.set_final(state, 0.0)
    graph.start = 0
    first = 1
    for hmm in model.hmms:
        arcs = [(0, first + state, hmm.entry[state] / len(model.hmms)) for state in np.flatnonzero(hmm.entry).tolist()]
        for source, target in np.argwhere(hmm.transitions):
            arcs.append(
                (first + source, first + target if target < hmm.state_count else 0, hmm.transitions[source, target])
            )
        for source, target, probability in arcs:
            graph.add_arc(int(source), kaldifst.StdArc(int(target), 0, -float(np.log(probability)), int(target)))
        first += hmm.state_count

    def decode(frames: np.ndarray, beam: float) -> np.ndarray:
        decoder = kaldi.FasterDecoder(graph, kaldi.FasterDecoderOptions(beam=beam))
        decoder.decode(kaldi.DecodableAmDiagGmmUnmapped(acoustic, frames))
        return np.array(kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])[1]) - 1

    return decode
