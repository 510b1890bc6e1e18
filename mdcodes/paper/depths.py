"""How far `reproduce` goes, and at which points."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Depth:
    """A curve is simulated down its points until one lies below `lowest_uber`.

    With a `floor_uber`, Figure 4 is simulated only while errors are common, and estimated from
    there until a point lies below that.
    """

    lowest_uber: float
    max_frames: int
    effort: float
    awgn_frames: int
    max_errors: int = 50
    profile_points: int = 1  # of OD 1's floor
    profile_frames: int = 0
    waterfall_uber: float = 1e-7  # where uncoupled copies and non-uniform channels stop
    non_uniform: bool = False
    floor_uber: float | None = None
    floor_effort: float = 1


QUICK = Depth(
    lowest_uber=1e-7,
    max_frames=40_000,
    effort=0.1,
    awgn_frames=0,
    max_errors=25,
    profile_frames=300_000,
    waterfall_uber=2e-6,
)
FULL = Depth(
    lowest_uber=1e-9,
    max_frames=4_000_000,
    effort=1,
    awgn_frames=2_000_000,
    profile_points=2,
    profile_frames=10_000_000,
    non_uniform=True,
    floor_uber=1e-15,
)
WATERFALL_FRAMES = 200_000
PROFILE_ERRORS = 300

EBN0 = (3.8, 4.0, 4.2, 4.4, 4.6, 4.8, 5.0)


@dataclass(frozen=True)
class Wear:
    """P/E counts on one Flash model. On the non-uniform channel one copy is `older` by so many."""

    md: tuple[int, ...]
    od: tuple[int, ...]
    floor_of_od1: tuple[int, ...]
    older: int
    non_uniform: tuple[int, ...]
    md_floor: tuple[int, ...] = ()
    od_floor: tuple[int, ...] = ()


WEAR = {
    "parnell": Wear(
        md=(*range(29_500, 28_500, -250), *range(28_500, 24_000, -500)),
        od=(*range(29_500, 27_000, -500), *range(27_000, 18_000, -1000)),
        floor_of_od1=(27_000, 26_000),
        older=1500,
        non_uniform=(*range(28_500, 27_000, -250), *range(27_000, 22_000, -500)),
        md_floor=(28_500, 28_000, 27_000, *range(25_000, 16_000, -3000), *range(16_000, -1, -4000)),
        od_floor=(26_000, 24_000, 22_000, 19_000, *range(16_000, -1, -4000)),
    ),
    "preset": Wear(
        md=(*range(30_000, 24_000, -1000), *range(24_000, 14_000, -2000)),
        od=tuple(range(28_000, 2000, -2000)),
        floor_of_od1=(18_000, 16_000),
        older=5000,
        non_uniform=(*range(28_000, 20_000, -1000), *range(20_000, 2000, -2000)),
        md_floor=(26_000, 24_000, 22_000, *range(20_000, -1, -4000)),
        od_floor=(24_000, 22_000, *range(20_000, -1, -4000)),
    ),
}
