"""Every setting of a model, the frontend's included."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import fits, matching
from actdec.base.options import Parser, choice, declared, flag_of, integer, listed, number, option
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.grammar import Grammar, read_grammar
from actdec.decoder.model.lexicon import Lexicon, read_lexicon
from actdec.decoder.model.orders import compile_orders
from actdec.decoder.model.rules import Rules
from actdec.frontend.settings import FrontendSettings, PlacementSettings, features_over

T = TypeVar("T")
TOPOLOGIES = ("left-right", "skip", "cyclic", "ergodic")
ANY_ORDER, LEARNED_ORDER = "any", "learned"
USUAL_MAX_DELAY_S = 60.0


@dataclass(frozen=True)
class PerActivity(Generic[T]):
    """A value for every activity, and exceptions by name or wildcard. The background is only ever set by name."""

    common: T | None = None
    named: tuple[tuple[str, T], ...] = field(default=())

    def of(self, label: str) -> T:
        """Its own name beats a wildcard, and a later wildcard an earlier one."""
        covering = [value for name, value in self.named if _covers(name, label)]
        value = dict(self.named).get(label, covering[-1] if covering else self.common)
        assert value is not None  # the defaults lie under every layer
        return value

    def over(self, lower: "PerActivity[T]") -> "PerActivity[T]":
        """This layer on top of another: a common value or a wildcard also replaces the lower layer's exceptions."""
        replacing = ["*" * (self.common is not None), *(name for name, _ in self.named if "*" in name)]
        kept = {label: value for label, value in lower.named if not any(_covers(name, label) for name in replacing)}
        return PerActivity(
            lower.common if self.common is None else self.common, tuple((kept | dict(self.named)).items())
        )

    def words(self) -> list[str]:
        """As flags take it: `6`, `walk=8`."""
        return [*([] if self.common is None else [str(self.common)]), *(f"{k}={v}" for k, v in self.named)]


def _covers(name: str, label: str) -> bool:
    return name == label or ("*" in name and label != BACKGROUND and fits(name, label))


def per_activity(parse_value: Parser) -> Parser:
    def parse(value: Any) -> PerActivity[Any]:
        if isinstance(value, PerActivity):
            return value
        if isinstance(value, Mapping):
            return PerActivity(None, tuple((str(label), parse_value(each)) for label, each in value.items()))
        common, named = None, {}
        for word in value if isinstance(value, list | tuple) else [value]:
            label, _, text = str(word).rpartition("=")
            if label:
                named[label] = parse_value(text)
            else:
                common = parse_value(text)
        return PerActivity(common, tuple(named.items()))

    return parse


def _activity_option(common: Any, background: Any, parse: Parser, metavar: str, help: str) -> Any:
    default = PerActivity(common, ((BACKGROUND, background),))
    return option(default, per_activity(parse), f"[ACTIVITY=]{metavar}", help, repeatable=True)


@dataclass(frozen=True)
class SearchSettings(PlacementSettings):
    """These can be changed without training again."""

    score_scale: float | None = option(
        None, number(above=0, high=100), "X", "weight of the state scores against the transitions; tuned if not given"
    )
    entry_penalty: float | None = option(
        None, number(-1000, 1e6), "X", "cost of entering an activity: higher gives fewer segments; tuned if not given"
    )
    max_delay_s: float | None = option(
        None,
        number(0.1, 3600),
        "S",
        "where rival paths stay apart for this long, the best one wins. If not given, it is 60; "
        "under a grammar, the search then waits until it is sure",
    )
    min_duration_s: PerActivity[float] = _activity_option(
        0.0, 0.0, number(0, 3600), "S", "no segment of an activity is shorter"
    )
    max_duration_s: PerActivity[float] = _activity_option(
        0.0, 0.0, number(0), "S", "leave out segments that are longer; 0 for no limit"
    )
    max_pause_s: PerActivity[float] = _activity_option(
        10.0, 0.0, number(0, 60), "S", "a set goes on through a pause of up to this long (default: 10)"
    )
    min_confidence: float = option(0.0, number(0, 1), "P", "leave out segments with a lower confidence")
    second_pass: str = option(
        "off",
        choice("on", "off"),
        "on|off",
        "reject a candidate that leads the background by too little; the preset auto turns it on",
    )
    min_odds: float | None = option(
        None,
        number(-1000, 1000),
        "X",
        "the least lead: a candidate's mean log odds against the background; tuned if not given",
    )
    min_rhythm: float = option(
        0.0,
        number(0, 1),
        "X",
        "a set whose autocorrelation is fainter than this needs a greater lead; auto asks for it where data is scarce",
    )
    untaught: str = option(
        "off",
        choice("on", "off"),
        "on|off",
        "also reject a set that is unlike the exercise that it is named as, and list the sets that get no name in "
        "other.tsv; the preset auto turns it on",
    )
    order: tuple[str, ...] = option(
        (ANY_ORDER,),
        listed(),
        "A,B,...",
        f"which activity tends to follow which: {ANY_ORDER}, {LEARNED_ORDER} (as in the training data), or the "
        "activities of your protocol, each of which may repeat",
    )
    grammar: Grammar = option(
        Grammar(),
        read_grammar,
        "FILE",
        "the only orders that are allowed, as a regular expression over the activities, such as: "
        "warmup (squat | lunge)+ stretch?",
    )
    only: tuple[str, ...] = option((), listed(), "A,B*,...", "look only for these activities when decoding")
    adapt: int = option(
        0,
        integer(0, 10),
        "N",
        "the most passes that adapt the features to each subject's exercises, without labels; not live. "
        "The preset auto chooses them on held-out training subjects",
    )

    def check_labels(self, labels: Iterable[str], units: Iterable[str] = ()) -> None:
        activities = {*labels, BACKGROUND}
        named = [(name, label) for name, value in vars(self).items() for label, _ in getattr(value, "named", ())]
        protocol = () if self.order in ((ANY_ORDER,), (LEARNED_ORDER,)) else self.order
        for name, label in [*named, *(("order", label) for label in protocol)]:
            known = sorted(activities.union(units if name in ("states", "gaussians", "topology") else ()))
            if not any(label == each or (name != "order" and _covers(label, each)) for each in known):
                raise ActdecError(f"{flag_of(name)}: there is no activity {label!r}. {did_you_mean(label, known)}")

    def sought(self, labels: Iterable[str]) -> tuple[str, ...]:
        """Those of the activities that --only leaves."""
        return tuple(matching(self.only, list(labels), "--only", "activity") if self.only else labels)

    def check_orders(self, labels: Iterable[str]) -> None:
        """Before there is a model."""
        if activities := tuple(sorted(set(labels) - {BACKGROUND})):
            compile_orders(self.grammar, activities, self.sought(activities))


@dataclass(frozen=True)
class Settings(SearchSettings, FrontendSettings):
    lda_dim: int = option(13, integer(0, 4096), "N", "dimensions that LDA keeps; 0 for no LDA")
    lda_shrinkage: float = option(
        0.0, number(0, 1), "X", "share by which LDA's within-state covariance is drawn towards a sphere"
    )
    lda_offset: float = option(
        0.0, number(0, 10), "X", "make LDA ignore steady sensor offsets of about this many deviations"
    )
    states: PerActivity[int] = _activity_option(6, 8, integer(1, 256), "N", "states of an activity's HMM")
    gaussians: PerActivity[int] = _activity_option(7, 7, integer(1, 256), "N", "most Gaussians in a state's mixture")
    topology: PerActivity[str] = _activity_option(
        "left-right", "ergodic", choice(*TOPOLOGIES), "KIND", "left-right, skip, cyclic or ergodic"
    )
    lexicon: Lexicon = option(
        Lexicon(),
        read_lexicon,
        "FILE",
        "on each line an activity and then its units, whose states are shared; --states, --gaussians and --topology "
        "then take units too",
    )
    iterations: int = option(10, integer(1, 1000), "N", "rounds of alignment and re-estimation in each space")
    variance_floor: float = option(
        0.01, number(above=0, high=10), "X", "least variance of a Gaussian; features are scaled to about 1"
    )
    merge: float = option(
        0.0, number(0, 1000), "X", "merge Gaussians that gain less than X times the BIC's price for their parameters"
    )
    sat: int = option(
        0,
        integer(0, 10),
        "N",
        "rounds of speaker-adaptive training, which learns from each subject's adapted frames; decode with --adapt",
    )
    mmi: str = option(
        "off", choice("on", "off"), "on|off", "with --emissions gmm, end with a discriminative pass of --examples"
    )
    emissions: str = option(
        "gmm",
        choice("gmm", "hybrid"),
        "KIND",
        "gmm, or hybrid: a convolutional network trained on the mixtures' alignment",
    )
    network_width: int = option(64, integer(4, 512), "N", "units in each layer of a network")
    reach_s: float = option(4.0, number(0, 120), "S", "about how far the network sees on either side of a frame")
    look_ahead_s: float | None = option(
        None, number(0, 120), "S", "the most that it sees ahead; less makes a live stream quicker (default: its reach)"
    )
    hidden: tuple[int, ...] = option(
        (128,), listed(integer(1, 4096)), "N,N", "another way to give --network-width: 128 is 64, and 256,128 is 111"
    )
    examples: int = option(
        300_000, integer(1000, 10**9), "N", "how long the network is trained, in augmented runs of about 30 frames"
    )
    augment: float = option(
        1.0, number(0, 4), "X", "strength of the random sensor rotation, offset, gain, dropout and tempo in training"
    )
    mirror: tuple[str, ...] = option(
        (), listed(), "A,B*,...", "channels whose sign changes on the other arm or leg; both sides are then learned"
    )
    garbage: float = option(
        0.0, number(0, 0.9), "X", "weight of the garbage model, which takes unknown movement for background; 0 for none"
    )
    self_training: int = option(
        0, integer(0, 10), "N", "rounds in which the model labels unlabelled time, and is trained on that too"
    )
    confidence: str = option(
        "calibrated",
        choice("calibrated", "none"),
        "HOW",
        "calibrated, on held-out training subjects; or none, which is quicker",
    )
    seed: int = option(0, integer(0, 2**32 - 1), "N", "seed of every random choice")

    @property
    def scoring(self) -> str:
        """What kind of scores the states get: hybrid, gmm, or mmi for mixtures that were trained to tell them apart."""
        return "mmi" if (self.emissions, self.mmi) == ("gmm", "on") else self.emissions

    def plain(self) -> dict[str, Any]:
        return plain_values({name: getattr(self, name) for name in declared(self)})


def plain_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """As JSON and TOML hold them."""
    return {name: _plain(value) for name, value in values.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, Rules):
        return value.lines
    return value.words() if isinstance(value, PerActivity) else value


def merge_layers(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Parsed values by option name; later layers win."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for name, value in layer.items():
            if isinstance(value, PerActivity) and name in merged:
                value = value.over(merged[name])
            merged[name] = features_over(value, merged.get(name, ())) if name == "features" else value
    return merged


def settings_from(*layers: Mapping[str, Any]) -> Settings:
    return Settings(**merge_layers(vars(Settings()), *layers))
