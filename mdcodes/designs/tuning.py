"""Every setting that shapes a design. A change to one alters the code that a seed gives."""

from dataclasses import dataclass

from mdcodes.codes.code import Code
from mdcodes.floors.tuning import FLOOR_TUNING, FloorTuning

Stage = tuple[int, tuple[float, float], float]


@dataclass(frozen=True)
class DesignTuning:
    """Work is counted in steps, orbits and visits of the annealer, at an effort of 1."""

    # The guess: how much less likely a set is to trap with one more node, or degree-1 check
    per_node: float = 2.5
    per_open_check: float = 40.0
    profile_boost: float = 100  # the most that failures in a profile raise the cost of a class

    # The classes to aim at, if the user names none
    largest_a: int = 12
    most_classes: int = 12
    few_classes: int = 2  # with fewer, the census has not reached far enough
    census_steps: int = 10_000_000  # for one class
    light_column: int = 4  # a step takes longer among heavier columns,
    cached_edges: int = 50_000  # and in a graph that leaves the cache
    census_orbits: int = 30_000  # of all classes
    report_only: float = 0.02  # of those steps, where a method makes no use of the classes
    beam_width: int = 20_000  # of the search that stands in for the census
    searched_sets: int = 4000  # of one class
    searched_classes: int = 3
    tried_classes: int = 60

    # Long binary codes. Costs are over that of one listed orbit of the highest b.
    long_from: int = 8192  # columns
    leafless_maps: float = 2e8  # partial maps, of all the classes that are listed
    leafless_orbits: int = 5000  # of one class
    per_leafless_check: float = 2  # how much more an orbit costs with one degree-1 check less,
    per_larger: float = 1.3  # and how much less with each node past `largest_listed_a`
    largest_searched_a: int = 14
    searched_share: float = 0.2  # of an orbit that only the beam search has found
    cycle_share: float = 0.005  # of an orbit of the shortest cycles, which stand for all other sets
    search_rounds: int = 3

    # A channel point
    floor: FloorTuning = FLOOR_TUNING
    floor_effort: float = 0.25  # over that of the design
    point_rounds: int = 2
    worth_a_round: float = 0.3  # the share of the failures that a further design might remove
    sightings: int = 100  # about the independent failures behind the causes of one estimate
    least_share: float = 0.01  # of the failures, for a class or a set to be aimed at
    worth_a_search: float = 0.1
    steps_to_the_floor: int = 4  # from the point of a target rate, of half a step of the axis each
    point_orbits: int = 5000
    cycles_share: float = 0.1  # short cycles stand for the failures on sets too large to list

    # Unequal copies. A stage has its iterations, its temperatures and its visits.
    exploring: Stage = 60, (0.5, 0.02), 5e9
    polishing: Stage = 200, (0.1, 0.005), 6e9
    polishing_rounds: int = 4  # the most; one is enough unless a census finds new orbits
    threshold_budget: float = 2  # over the cost that is left if the threshold does not count
    threshold_strictness: tuple[float, float] = 0.5, 50.0  # temperatures, for one budget too much
    threshold_effort: float = 0.1  # of the report's thresholds, over that of the design
    threshold_rivals: int = 9
    largest_listed_a: int = 8
    listed_maps: int = 500_000_000  # for one class

    # The comparison with chance
    rivals: int = 3
    fewer_moved: float = 0.75  # than their number: then rivals that move as many are measured too
    clear_gain: float = 0.5  # a design is clearly better with at most this share of their median

    # Annealing. Temperatures are over the spread of the costs among one unit's choices.
    chains: int = 2
    set_rounds: int = 10
    set_visits: float = 4e8
    last_orbits: int = 8  # when this few are left of the most harmful class,
    push: float = 10  # it gets this much more weight
    finalists: int = 4
    repairing: float = 0.1  # the temperature at which the last sets are removed
    cycle_rounds: int = 8
    cycle_visits: float = 2e9
    cycle_sweeps: int = 50_000
    hot: float = 0.4
    warm: float = 0.2
    frozen: tuple[float, float] = 0.1, 0.035  # over the cost of one cycle, and over the spread
    # A forbidden cycle costs this many temperatures: the least, and the most at first and at last.
    strictness: tuple[float, float, float] = 2.0, 8.0, 1000.0
    guide_terms: int = 8_000_000  # entries of the cycles that stand in for sets
    longest_guide: int = 12

    # Annealing by counting paths. Its costs are in temperatures, at these shares of the run.
    # A strict phase removes the last shorter cycles, and should it fail, a lenient one follows.
    path_visits: float = 9e11
    least_path_visits: int = 128  # of one circulant in one step, however small it is
    path_sweeps: int = 20_000
    path_stages: tuple[float, ...] = 0, 0.8, 0.9, 0.91, 1
    path_costs: tuple[float, ...] = 4.1, 4.9, 4.9, 4.1, 0.5  # of the longest, times their spread
    path_strictness: tuple[float, ...] = 5.5, 10, 40, 7, 14  # of a shorter one

    # Block codes that avoid sets. Work is in steps of the census.
    guide_share: float = 0.1  # of the effort, for the short cycles before a repair
    repair_patience: int = 3000  # changes in a row that gain nothing, at that share of the effort
    most_tried_units: int = 64
    tried_steps: float = 3e9
    steps_of_a_try: int = 1500
    walked_per_symmetry: int = 16
    walk_sweeps: int = 500  # at one cost of the shortest cycles that are allowed,
    walk_costs: tuple[float, float] = 0.3, 1.6  # which is drawn from this range
    walk_strictness: float = 6.0

    # Edge weights. Temperatures and costs are on the scale of the costs of cycles.
    weight_visits: float = 5e9  # over GF(4); a visit costs more in a larger field
    weight_temperatures: tuple[float, float] = 0.5, 0.05
    carrier_terms: int = 12_000_000
    negligible: float = 0.02  # costs of a carrier
    tolerated: float = 0.05
    forbidden: float = 5.0
    clearable: float = 0.2  # carriers, for each entry and each nat of choice in it
    odds_per_bit: float = 0.15  # of an error with one more bit
    cost_per_open_check: float = 0.25  # of a cycle
    longest_cycle: int = 8
    cycle_entries: int = 3_000_000
    cycle_walks: float = 1e9
    row_spread: float = 0.9  # by which one weight changes a row's cost, for each bit past the first
    entropy_share: float = 0.65  # of the redundancy: that of the bit errors that are just corrected
    row_border: float = 3  # rows count if (γ − 2)·log2(q) is at most this

    # CP-SAT, in its deterministic seconds, so that the machine's load changes no result
    solver_seconds: float = 60
    solver_rounds: int = 200

    # The report: the largest sizes for which it gives exact means
    exact_mean_a: int = 6
    exact_mean_steps: int = 20_000_000
    exact_mean_shapes: int = 20_000
    exact_mean_graphs: int = 20_000  # to try, where there is no catalogue of the structures
    exact_mean_terms: int = 5_000_000
    as_many_terms: int = 1_000_000
    exact_mean_cycles: int = 1_000_000  # up to symmetry

    def harm(self, uas_class: tuple[int, int]) -> float:
        """The guess at the cost of one instance."""
        a, d1 = uas_class
        return float(self.per_node**-a * self.per_open_check**-d1)

    def cycle_harm(self, od: Code, length: int) -> float:
        """That of the set of its nodes, if they have the mean column weight."""
        open_checks = min(max(od.edges / od.n - 2, 0), 4)
        return float((self.per_node * self.per_open_check**open_checks) ** -(length / 2))


DESIGN_TUNING = DesignTuning()
