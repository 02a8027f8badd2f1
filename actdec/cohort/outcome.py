"""What came of decoding a cohort, and the files that say so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.results import FAILED_FILE, INCIDENTS_FILE, DecodingFacts, result_texts
from actdec.decoder.corpus.table import format_table, guarded
from actdec.decoder.tasks.passes import RecordingResult
from actdec.frontend.intake import Incident


@dataclass
class Cohort:
    """What came of each recording, by name."""

    segments: dict[str, list[Segment]] = field(default_factory=dict)
    incidents: dict[str, list[Incident]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    rejected: dict[str, list[Segment]] = field(default_factory=dict)
    facts: DecodingFacts | None = None

    @classmethod
    def of(
        cls,
        labels: Sequence[str],
        found: Mapping[str, RecordingResult],
        mean_repetitions: Mapping[str, Sequence[Sequence[float]]] | None = None,
    ) -> "Cohort":
        durations_s = {name: own.duration_s for name, own in found.items()}
        return cls(
            segments={name: own.segments for name, own in found.items()},
            incidents={name: own.incidents for name, own in found.items()},
            rejected={name: own.rejected for name, own in found.items()},
            facts=DecodingFacts(labels, durations_s, mean_repetitions or {}),
        )

    def texts(self) -> dict[str, str]:
        incidents = (
            [guarded(name), f"{each.onset_s:.4f}", f"{each.end_s - each.onset_s:.4f}", each.kind, guarded(each.detail)]
            for name, own in self.incidents.items()
            for each in own
        )
        failures = ([guarded(name), guarded(self.failures[name])] for name in sorted(self.failures))
        return result_texts(self.segments, self.rejected, self.facts) | {
            INCIDENTS_FILE: format_table(["recording", "onset", "duration", "kind", "detail"], incidents),
            FAILED_FILE: format_table(["recording", "reason"], failures),
        }
