"""Every setting that shapes an estimate. A change to one alters results: see `METHOD_VERSION`."""

from dataclasses import dataclass, field

from mdcodes.census.beam_search import BeamTuning

# Stored with every estimate. Raise it with any change that alters a result, and calibrate again.
METHOD_VERSION = 4


@dataclass(frozen=True)
class FloorTuning:
    """Work is in the nominal seconds of `budget`, at an effort of 1. A pair is a range."""

    # 1. Patterns
    beam: BeamTuning = field(default_factory=BeamTuning)
    width_per_second: int = 110_000  # of the beam, for each second of a repeat
    least_width: int = 16_000  # of any beam at any effort, or two for each edge of a small code
    narrow_beam: float = 0.25  # its width among heavy columns, and in the matrix of a window
    survey_work: float = 4  # of one search of the survey's sweep, in full repeats
    required_survey: float = 150  # of one that trust needs
    wanted_survey: float = 50  # of any other that a point asks for
    further_survey: bool = True  # whether a point asks for any, past the sweep
    distance_effort: float = 0.2  # of the search for light codewords and stopping sets
    least_stopping_effort: float = 0.1
    largest_required: tuple[int, int] = 8, 8  # trust needs all lighter classes, up to this one
    core_size: int = 6  # and the sets of up to this size, if larger ones lead
    most_growth: float = 4  # with the effort, of the beam and the library, which take memory

    # 2. Planting
    suspects_of_a_class: int = 4096  # from one source
    planting_rounds: int = 3
    planting_work: float = 1  # of one round, in full repeats
    planted_frames: tuple[int, int] = 512, 200_000  # in one round
    bound_rounds: int = 2  # the frames of the bound, in rounds
    pair_errors: float = 2.4  # if the leads fail as often as so many errors occur, pairs are tried
    paired_errors: int = 64  # of the leads, each with the others and with its neighbours
    pair_steps: int = 2  # the second starts from the pairs that failed in the first
    pair_rounds: int = 24  # the frames of their first round, in rounds
    least_lead: float = 1e-3  # its rate, over that of the worst
    fewest_leads: int = 8  # that there is always room for
    lead_room: float = 0.15  # their share of the library
    lead_multiples: int = 7  # of one pattern, on average
    lead_classes: int = 8
    bound_share: float = 0.2  # of the rate, from which the patterns of a bound shape the estimate

    # 3. Proposal
    library_per_second: float = 8e9  # cell errors, for each second that a failing frame takes
    library_size: tuple[int, int] = 400_000, 6_000_000
    most_candidates: int = 300_000  # of one class
    energy_power: float = 2 / 3
    level_spacing: float = 1.25  # in standard deviations of a frame's energy
    rarest_level: float = 110  # its divergence from the channel, in nats
    most_levels: int = 24
    bulk_levels: tuple[float, ...] = 0.25, 0.75  # its shares of the channel and of the first tilt

    # 4. Pilot run
    pilot_rounds: int = 4
    bits_per_check: tuple[int, ...] = 2, 4  # guesses at how much an unsatisfied check helps
    first_classes: int = 16  # about this many get a fair first weight
    first_powers: tuple[float, ...] = 0.35, 0.35, 0.2, 0.1
    learned: float = 0.55  # shares of a new weight; the rest is the old weight
    guessed: float = 0.15
    stuck_weight: float = 0.5  # the least weight of a class, over its share of the failures
    seen_classes: int = 12  # whose patterns get components of their own, once they are seen to fail
    seen_weight: float = 0.1
    seen_room: float = 0.15  # their share of the library
    pilot_failures: int = 64  # that one round of one mixture diagnoses
    idle_room: float = 0.1  # what is left of the library if its patterns explain no failures
    probe_share: float = 0.15  # of a round's work, to place the first cut
    draw_share: float = 0.35
    negligible: float = 0.01  # a share of the failures that is worth no further work
    worth_a_census: float = 0.05  # the share of the failures that the gaps of a class may hide
    minor_share: float = 0.03  # a mixture with less is sampled only with the next chance
    minor_chance: float = 0.12

    # 5. Splitting
    usual_bands: int = 6
    most_bands: int = 24
    cut_ratio: float = 4  # the least, from one cut to the next
    survivors: float = 0.25  # the most chains that begin below the next cut
    lowest_cut: float = 0.1  # frames of the real channel have an R of about this
    chains: tuple[int, int] = 32, 4096
    moves: int = 6  # of a chain in one band
    local_move: tuple[float, float] = 0.05, 0.8  # the share of the cells that a move draws anew
    global_move: tuple[float, float] = 0.02, 0.3
    pattern_move: tuple[float, ...] = 0, 0.1, 0.3  # the same among the cells of its pattern

    # 6. Repeats
    failures_per_repeat: int = 10_000  # a repeat has the time to decode this many failing frames
    repeat_seconds: tuple[float, float] = 0.25, 2.5
    # Splitting needs so many frames in a repeat, however long they are, or its variance explodes.
    long_from: int = 32_000  # bits, past which the repeats grow with the length
    most_length: float = 4  # the largest factor by which they do; `precision` widens by its root
    full_from_decades: float = 7  # a higher error rate gets shorter repeats
    repeats: tuple[int, int] = 16, 128
    all_seconds: float = 70  # of all the repeats of a point
    stride: int = 4  # repeats from one look at the interval to the next
    precision: float = 0.15  # the half-width of the interval, as a logarithm, that is aimed at
    bulk_work: float = 60  # in full repeats, over the fewest repeats
    most_bulk_growth: float = 1.5  # of that work, over all repeats
    bulk_errors: tuple[float, float] = 1.5, 32  # that make it worth drawing, and that it aims at
    failures_diagnosed: int = 48  # of each repeat
    causes_kept: int = 120
    sets_kept: int = 60
    fewest_sightings: int = 3  # of a class, for its gaps to count

    # 7. Cross-check and verdict
    check_work: float = 3  # in full repeats
    further_checks: bool = True  # a longer or a noisier one, if the first has too few errors
    long_check_work: float = 30
    noise_trials: int = 9
    noise_trial_share: float = 0.1  # of the work of a check
    most_noise: float = 1000
    # Repeats are skewed to the right, so a run that lacks their rare large values looks steady.
    lower_widening: float = 1.1
    upper_widening: float = 1.6
    widest: float = 2  # the factor either way that a trusted interval stays within
    closest: float = 1.15  # the factor within which no estimate is to be taken as exact
    most_unreached: float = 0.25
    most_missed: float = 0.4
    lowest_rate: float = 1e-100  # the weights of rarer failures are clipped, and so too large
    worst_sets: int = 20


FLOOR_TUNING = FloorTuning()
# For the rough points with which the search for an operating point finds its way.
SCOUT_TUNING = FloorTuning(
    pilot_rounds=2, repeats=(4, 4), further_survey=False, further_checks=False
)
SCOUT_EFFORT = 0.1  # over that of the search
