"""What is said of a recording that does not keep to its grammar."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model
from actdec.frontend.recording import Recording


class _NoOrderFits(ActdecError):
    pass


def no_order_fits(model: Model, *, was_forced: bool = False) -> ActdecError:
    return _NoOrderFits(
        f"no order that {model.settings.grammar.source} allows fits the recording, which ends too soon. "
        f"Put ? after the activities that may be left out{', or raise --max-delay-s' * was_forced}."
    )


@contextmanager
def naming(recording: Recording) -> Iterator[None]:
    """The search does not know which recording it is that fits no order."""
    try:
        yield
    except _NoOrderFits as error:
        raise ActdecError(f"{recording.origin}: {error}") from None


def warn_of_broken_order(model: Model, recording: Recording, segments: Sequence[Segment]) -> None:
    """The path keeps to the grammar by squeezing in what was not done, and the decision then rejects that."""
    if model.settings.grammar and not model.orders().allows(segment.label for segment in segments):
        recording.say_once(
            f"its segments are in no order that {model.settings.grammar.source} allows. An activity was not done, "
            "was rejected, or met a gap; see rejected.tsv and incidents.tsv."
        )
