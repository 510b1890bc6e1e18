"""The options that choose a channel, and the channels that they make."""

import inspect
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from mdcodes.cli.options.common import (
    Group,
    as_flag,
    exactly_one,
    parse_numbers,
    parse_values,
    parse_wholes,
)
from mdtheory.errors import InputError, warn

if TYPE_CHECKING:
    from mdcodes.channels.base import Channel
    from mdcodes.channels.flash.channel import FlashChannel
    from mdcodes.channels.flash.retry import Retry
    from mdcodes.thresholds.family import Channels


Kind = Annotated[
    str | None,
    Option(help="nlm, awgn, bsc, erasure or transitions.  [default: from the points]"),
]
Ebn0 = Annotated[str | None, Option(metavar="DB,…", help="AWGN: Eb/N0.")]
Esn0 = Annotated[str | None, Option(metavar="DB,…", help="AWGN: Es/N0, per bit sent.")]
Crossover = Annotated[str | None, Option(metavar="P,…", help="BSC: its probability.")]
Erasure = Annotated[str | None, Option(metavar="P,…", help="Erasures: their probability.")]
Wear = Annotated[str | None, Option(metavar="N,…", help="Flash: program/erase cycles.")]
Rber = Annotated[str | None, Option(metavar="P,…", help="Flash: raw bit error rates.")]
Days = Annotated[str | None, Option(metavar="D,…", help="Flash: days of retention, for cai.")]
Reads = Annotated[
    int | None, Option(help="Flash: the number of read thresholds.  [default: a hard read's]")
]
Model = Annotated[
    str | None,
    Option(
        help="Flash: parnell, the paper's device; cai, a TLC device; or the synthetic preset."
        "  [default: preset; cai with --days]"
    ),
]
Page = Annotated[
    str | None,
    Option(metavar="K,…", help="The bit of the cells that holds the codeword, or each copy of it."),
]
Gray = Annotated[
    str | None,
    Option(
        metavar="MAP", help="Flash: 2-3-2, 1-2-4, or each page's bits from the lowest level up."
    ),
]
Thresholds = Annotated[str | None, Option(metavar="V,…", help="Flash: read at these voltages.")]
ThresholdsAt = Annotated[
    float | None, Option(metavar="AGE", help="Flash: read where it is best at this other age.")
]
Llrs = Annotated[
    str | None,
    Option(metavar="L,…", help="A fixed LLR for each read region and bit; for the BSC, one size."),
]
LlrsAt = Annotated[
    float | None, Option(metavar="AGE", help="Flash: fix the LLRs that are right at this age.")
]
ConfidentErrors = Annotated[
    float | None, Option(metavar="P", help="The share of the cells that read as surely wrong.")
]
Retries = Annotated[
    str | None,
    Option(metavar="B,…", help="Flash: after a failure, read the cells again with B soft bits."),
]
RetryThresholds = Annotated[
    list[str] | None,
    Option(metavar="V,…", help="Flash: a retry that adds reads at these voltages. May repeat."),
]
RetryLlrs = Annotated[
    list[str] | None,
    Option(metavar="L,…", help="Flash: a retry's LLR for each region. Give it once for each."),
]
HardFirst = Annotated[
    bool, Option("--hard-first", help="Transitions: decode on hard decisions before the outputs.")
]
Fits = Annotated[
    Path | None, Option("--table", help="Flash: a CSV of fitted parameters, in place of a model.")
]
TransitionFiles = Annotated[
    list[Path] | None,
    Option(
        "--transitions",
        metavar="FILE",
        help="Your own channel: P(output | value), a row for each of 2 to 16 values. May repeat.",
    ),
]
Offsets = Annotated[
    str | None,
    Option(metavar="D,…", help="For each copy or equal part, what to add to the point."),
]
ErasedCopy = Annotated[
    int | None, Option(metavar="K", help="A copy that is wholly lost, counted from 0.")
]

PRESET_NOTE = (
    "note: this is the synthetic Flash preset, not a measured device;"
    " --model parnell gives the paper's channel"
)
_CHANNEL_OF = {"pe": "nlm", "rber": "nlm", "ebn0": "awgn", "esn0": "awgn", "crossover": "bsc"}
_CHANNEL_OF |= {"erasure": "erasure", "transitions": "transitions", "days": "nlm"}
_STARTS = {"awgn": {"ebn0": "4"}, "bsc": {"crossover": "0.005"}, "erasure": {"erasure": "0.05"}}


class Others(NamedTuple):
    """The options that give no points, each under the name of its flag."""

    channel: str | None = None
    copy_offsets: str | None = None
    model: str | None = None
    table: Path | None = None
    reads: int | None = None
    page: str | None = None
    gray: str | None = None
    thresholds: str | None = None
    thresholds_at: float | None = None
    llrs: str | None = None
    llrs_at: float | None = None
    confident_errors: float | None = None
    retry: str | None = None
    retry_thresholds: list[str] | None = None
    retry_llrs: list[str] | None = None
    hard_first: bool | None = None

    @property
    def pages(self) -> list[int]:
        return [] if self.page is None else parse_wholes("--page", self.page)

    def reading(self) -> dict[str, Any]:
        """The keywords that Flash and tables of transitions share."""
        page = self.pages[0] if len(self.pages) == 1 else None
        llrs = None if self.llrs is None else parse_numbers("--llrs", self.llrs)
        return {"page": page, "llrs": llrs, "confident_errors": self.confident_errors or 0}

    def retries(self) -> list["Retry"]:
        from mdcodes.channels.flash.retry import Retry

        if self.retry is not None and self.retry_thresholds:
            raise InputError("give either --retry or --retry-thresholds")
        soft_bits = [] if self.retry is None else parse_wholes("--retry", self.retry)
        reads: list[dict[str, Any]] = [{"soft_bits": each} for each in soft_bits]
        for text in self.retry_thresholds or ():
            reads.append({"read_at": parse_numbers("--retry-thresholds", text)})
        tables = [parse_numbers("--retry-llrs", text) for text in self.retry_llrs or ()]
        if reads and tables and len(tables) != len(reads):
            raise InputError(f"give --retry-llrs once for each of the {len(reads)} retries")
        return [Retry(**(own or {}), llrs=llrs) for own, llrs in zip_longest(reads, tables)]


# What each channel takes besides its points. Flash takes all.
_TAKES = {"bsc": {"llrs"}, "transitions": {"page", "llrs", "confident_errors", "hard_first"}}


class ChannelOptions(Group):
    def __init__(
        self,
        channel: Kind = None,
        pe: Wear = None,
        days: Days = None,
        rber: Rber = None,
        ebn0: Ebn0 = None,
        esn0: Esn0 = None,
        crossover: Crossover = None,
        erasure: Erasure = None,
        transitions: TransitionFiles = None,
        model: Model = None,
        reads: Reads = None,
        fits: Fits = None,
        page: Page = None,
        gray: Gray = None,
        thresholds: Thresholds = None,
        thresholds_at: ThresholdsAt = None,
        llrs: Llrs = None,
        llrs_at: LlrsAt = None,
        confident_errors: ConfidentErrors = None,
        retry: Retries = None,
        retry_thresholds: RetryThresholds = None,
        retry_llrs: RetryLlrs = None,
        hard_first: HardFirst = False,
        copy_offsets: Offsets = None,
    ) -> None:
        given: dict[str, Any] = {"pe": pe, "days": days, "rber": rber, "ebn0": ebn0, "esn0": esn0}
        given |= {"crossover": crossover, "erasure": erasure, "transitions": transitions or None}
        reading = reads, page, gray, thresholds, thresholds_at, llrs, llrs_at, confident_errors
        retries = retry, retry_thresholds or None, retry_llrs or None, hard_first or None
        self._points = given
        self._others = Others(channel, copy_offsets, model, fits, *reading, *retries)
        self.channels: list[Channel] = []
        self.note = ""
        self._settle()

    @property
    def files(self) -> list[Path]:
        """Those that it reads."""
        return [*filter(None, [self._others.table, *(self._points["transitions"] or ())])]

    @property
    def has_points(self) -> bool:
        return any(each is not None for each in self._points.values())

    def one_point(self, purpose: str) -> "Channel":
        if len(self.channels) != 1:
            raise InputError(f"{purpose} one channel point, not {len(self.channels)}")
        return self.channels[0]

    def _settle(self) -> None:
        self._make()

    def _make(self) -> None:
        points, others = self._points, self._others
        self.channels = make_channels(points, others)
        is_worn = (points["pe"], points["rber"]) != (None, None)
        self.note = PRESET_NOTE if is_worn and others.model is None and not others.table else ""


class DeviceOptions(ChannelOptions, Group):
    """Those of Flash and of tables of transitions."""

    __signature__ = inspect.Signature(
        [
            each
            for name, each in inspect.signature(ChannelOptions).parameters.items()
            if name not in ("channel", "ebn0", "esn0", "crossover", "erasure", "copy_offsets")
        ]
    )

    def _settle(self) -> None:
        exactly_one(**{name: self._points[name] for name in ("pe", "days", "rber", "transitions")})
        if len(self._others.pages) > 1:
            raise InputError("--page takes one page to describe")
        self._make()


class SearchedChannel(ChannelOptions, Group):
    """Its `channels` wait for `choose`, since a search needs only the kind of channel."""

    def _settle(self) -> None:
        pass

    @property
    def is_given(self) -> bool:
        return (
            self.has_points
            or self._others._replace(reads=None) != Others()
            or self._others.reads not in (None, 3)
        )

    @property
    def has_offsets(self) -> bool:
        return self._others.copy_offsets is not None or len(self._others.pages) > 1

    def check_vary(self, vary: str | None) -> None:
        if vary == "offsets" and not self.has_points:
            raise InputError(
                "--vary offsets needs the point of the other copies, as --erasure 0.04"
            )

    def choose(self, searching: bool) -> None:
        kind, _, model, fits = self._others[:4]
        if searching and not self.has_points:
            if kind in _STARTS:
                self._points |= _STARTS[kind]
            elif model == "cai":
                self._points["days"] = "30"
            elif kind == "nlm" or model is not None or fits:
                self._points["pe"] = repr(_middle_wear(model, fits))
            elif kind is None:
                raise InputError(
                    "a search needs --channel, or a point to start from such as --ebn0 4"
                )
        self._make()

    def family(self) -> "Channels":
        """One point names its family. Tables of transitions are all needed, as its members."""
        from mdcodes.channels.discrete import Transitions

        if tables := [each for each in self.channels if isinstance(each, Transitions)]:
            return tables
        return self.one_point("a threshold takes")


def _middle_wear(model: str | None, fits: Path | None) -> float:
    from mdcodes.channels.flash.nlm import wear_model
    from mdcodes.formats.channel_files import load_flash_table

    wear = wear_model(load_flash_table(fits) if fits else None, model or "preset")
    return (wear.first + wear.last) / 2


def make_channels(points: dict[str, Any], others: Others) -> list["Channel"]:
    """`points` has the value of each option that can give them."""
    from mdcodes.channels.offsets import CopyOffsets

    if (kind := others.channel) not in (None, *_CHANNEL_OF.values()):
        raise InputError(f"--channel must be nlm, awgn, bsc, erasure or transitions, not {kind!r}")
    exactly_one(**points)
    ((option, given),) = ((key, value) for key, value in points.items() if value is not None)
    if kind not in (None, _CHANNEL_OF[option]):
        raise InputError(f"--{option} belongs to --channel {_CHANNEL_OF[option]}, not {kind}")
    make = _flash_channels if _CHANNEL_OF[option] == "nlm" else _other_channels
    channels: list[Any] = make(option, given, others)
    pages = others.pages if len(others.pages) > 1 else None
    if others.copy_offsets is None:
        return [CopyOffsets(each, [0] * len(pages), pages) if pages else each for each in channels]
    offsets = parse_numbers("--copy-offsets", others.copy_offsets)
    if option == "rber" and any(offsets):
        age = "days" if others.model == "cai" else "P/E cycles"
        if max(map(abs, offsets)) < 1:
            raise InputError(
                f"--copy-offsets adds {age}, not an RBER: give the age with --pe or --days"
            )
        warn(f"--copy-offsets adds {age}, to the age that has each --rber")
    return [CopyOffsets(channel, offsets, pages) for channel in channels]


def _other_channels(option: str, given: Any, others: Others) -> list[Any]:
    from mdcodes.channels.symmetric import AWGN, BEC, BSC
    from mdcodes.formats.channel_files import load_transitions

    if others.table or others.model is not None or others.reads not in (None, 3):
        raise InputError(f"--reads, --model and --table go with --pe or --rber, not --{option}")
    allowed = {"channel", "copy_offsets", "reads", *_TAKES.get(_CHANNEL_OF[option], ())}
    for name, value in others._asdict().items():
        if value is not None and name not in allowed:
            raise InputError(f"{as_flag(name)} does not go with --{option}")
    reading = others.reading()
    if option == "transitions":
        reading["hard_first"] = bool(others.hard_first)
        return list(dict.fromkeys(load_transitions(each, **reading) for each in given))
    size, *more = reading["llrs"] or [None]
    if more not in ([], [size and -size]):
        raise InputError("on the BSC, --llrs takes one size")
    makers: dict[str, Callable[[float], Channel]] = {
        "crossover": lambda x: BSC(x, llr=size),
        "erasure": BEC,
        "ebn0": lambda x: AWGN(ebn0_db=x),
        "esn0": lambda x: AWGN(esn0_db=x),
    }
    return [*map(makers[option], parse_values(f"--{option}", given))]


def _flash_channels(option: str, given: str, others: Others) -> list[Any]:
    from mdcodes.channels.flash.nlm import NLM, wear_model
    from mdcodes.channels.flash.tlc import TLC
    from mdcodes.formats.channel_files import load_flash_table

    values, model = parse_values(f"--{option}", given), others.model
    if others.table and model is not None:
        raise InputError("give either --model or --table")
    voltages = others.thresholds and parse_numbers("--thresholds", others.thresholds)
    options: dict[str, Any] = {"reads": others.reads, "gray": others.gray, "read_at": voltages}
    options |= others.reading() | {"thresholds_at": others.thresholds_at, "llrs_at": others.llrs_at}
    options["retry"] = others.retries()
    if others.hard_first:
        raise InputError("--hard-first goes with --transitions; Flash takes --retry")
    make: Callable[[float], FlashChannel]
    if option == "days" or model == "cai":
        if option == "pe" or others.table or model not in (None, "cai"):
            raise InputError("--days goes with --model cai, and --pe with the other models")
        make, some_age = (lambda days: TLC(days, **options)), 30.0
    else:
        table = load_flash_table(others.table) if others.table else None
        model = "preset" if model is None else model
        options |= {"table": table, "model": model}
        make, some_age = (lambda pe: NLM(pe, **options)), wear_model(table, model).first
    return [make(some_age).with_rber(x) if option == "rber" else make(x) for x in values]
