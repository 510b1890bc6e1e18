"""Step 7: the plain simulations that an estimate is checked against, on `simulate`'s own noise."""

import math
from collections.abc import Callable
from dataclasses import replace

from mdcodes.channels.law import Law, with_transitions
from mdcodes.floors.budget import Budget, frame_cost, iteration_cost
from mdcodes.floors.estimate import TELLING_ERRORS
from mdcodes.runtime.workers import Workers
from mdcodes.simulation.batch import Experiment
from mdcodes.simulation.runner import count_errors
from mdcodes.simulation.statistics import Tally

FIRST_FRAMES = 64  # show how many iterations a frame takes


def affordable_frames(experiment: Experiment, work: float, pool: Workers) -> int:
    code, first = experiment.code, count_errors(experiment, Tally(FIRST_FRAMES, FIRST_FRAMES), pool)
    iterating = iteration_cost(code, experiment.decoder) * first.total_iterations / first.frames
    return max(FIRST_FRAMES, int(work / (frame_cost(code, experiment.decoder) + iterating)))


def noisier(experiment: Experiment, noise: float, *, same_llrs: bool = False) -> Experiment:
    """On the channel whose transitions are these to the power 1 / `noise`.

    With `same_llrs`, the decoder gets for each output of a table what it got before.
    """
    laws: list[Law] = []
    law = experiment.law
    for part, (sigma, table) in enumerate(zip(law.sigmas, law.transitions, strict=True)):
        if table.size:
            flatter = table ** (1 / noise)
            flatter /= flatter.sum(axis=1, keepdims=True)
            laws.append(with_transitions(law, part, flatter, same_llrs=same_llrs))
        else:
            laws.append(Law.gaussian(sigma * math.sqrt(noise)))
    return replace(experiment, law=Law.side_by_side(laws))


def least_telling_noise(
    experiment: Experiment, budget: Budget, pool: Workers, progress: Callable[[float], None]
) -> float | None:
    """About the least noise at which the work of a check gives a telling count, by bisection."""
    trials, share = budget.tuning.noise_trials, budget.tuning.noise_trial_share
    fails, holds, found = 1 / budget.tuning.most_noise, 1.0, None
    # Other frames than those of the check, whose count this choice must not favour.
    trial = replace(experiment, point=experiment.point ^ 1)
    errors = math.ceil(4 * share * TELLING_ERRORS)
    for number in range(trials):
        progress(number / trials)
        power = (fails + holds) / 2
        worse = noisier(trial, 1 / power)
        limits = Tally(affordable_frames(worse, share * budget.check, pool), errors)
        if count_errors(worse, limits, pool).frame_errors == errors:
            fails, found = power, 1 / power
        else:
            holds = power
    return found
