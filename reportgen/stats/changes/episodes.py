"""From a series' steps to its loss episodes. An episode stays open until the level from before it is regained."""

from dataclasses import dataclass, replace

import numpy as np

from reportgen.stats.arrays import Floats
from reportgen.stats.changes import limits
from reportgen.stats.changes.steps import Segmentation, Step


@dataclass(frozen=True)
class LossEpisode:
    """`end` is the first observation after the recovery. `size` is the fall, or what is left of it while it is open.

    `eased` holds each observation from which part of the fall had come back, with what was then left.
    """

    step: Step
    size: float
    end: int | None
    eased: tuple[tuple[int, float], ...] = ()


def episodes_of(series: Segmentation, least: float) -> list[LossEpisode]:
    """Follow each fall of a series until its level is regained.

    Parameters
    ----------
    series : as from `find_steps`.
    least : the smallest step that matters, in the series' own unit.

    Returns
    -------
    The episodes, earliest first. They may overlap. The end of a brief rise is none, nor is a shock that soon passed.
    """
    level, steps = series.level, _joined(series.steps)
    episodes: list[LossEpisode] = []
    normal = np.ones(len(level), bool)
    for place, step in enumerate(steps):
        if step.size > 0:
            continue
        # A long median sees past a brief rise, whose end is no loss.
        since = max(
            (episode.step.at for episode in episodes if episode.end is None or episode.end > step.at), default=0
        )
        earlier = level[since : step.at][normal[since : step.at]][-limits.REFERENCE :]
        reference = min(float(np.median(earlier)) if len(earlier) else np.inf, step.level)
        fall = step.level + step.size - reference
        if fall > min(-limits.BELOW_REFERENCE * least, step.size / 2):
            continue
        slack = min(-(1 - limits.REGAINED) * fall, limits.MOST_LEFT * least)
        episode = _followed(level, step, steps[place + 1 :], reference, slack)
        if episode.end is not None:
            normal[step.at : episode.end] = False
        if _credible(episode, series):
            episodes.append(episode)
    return episodes


def _credible(episode: LossEpisode, series: Segmentation) -> bool:
    """Correlated noise with heavy tails makes shocks that look like a step for a few days."""
    if episode.size < -limits.GROSS:
        return True
    if episode.end is not None:
        return (
            episode.end - episode.step.at >= limits.LEAST_CLOSED
            and episode.size < -limits.CLOSED_SHOCK * series.scatter
        )
    run = series.level[episode.step.at :]
    if len(run) < 2 * limits.FRESH:
        regained = run[-2:].mean() - run[:3].mean()
        if regained > max(-limits.FADING * episode.size, limits.FADING_SIGMAS * series.scatter):
            return False  # it is already fading
    return len(run) >= limits.FRESH or episode.size < -limits.FRESH_SHOCK * series.scatter


def _joined(steps: tuple[Step, ...]) -> list[Step]:
    """A slide shows as gradual steps in a row, and is one."""
    joined: list[Step] = []
    for step in steps:
        if joined and _continues(joined[-1], step):
            last = joined[-1]
            joined[-1] = replace(last, stop=step.stop, size=step.level + step.size - last.level)
        else:
            joined.append(step)
    return joined


def _continues(last: Step, step: Step) -> bool:
    same_direction = last.size * step.size > 0
    overlapping = step.start <= last.stop
    return last.gradual and step.gradual and same_direction and overlapping


def _followed(level: Floats, step: Step, later: list[Step], reference: float, slack: float) -> LossEpisode:
    """Recovery is by later steps that add up to the fall, or by a climb back to within `slack` of the reference."""
    net, size, eased = 0.0, step.size, list[tuple[int, float]]()
    for current, stop in zip([step, *later], [*(s.at for s in later), len(level)], strict=True):
        net += current.size
        is_settled = stop - current.at >= limits.SETTLED
        if net > -slack and (is_settled or stop == len(level)):
            return LossEpisode(step, step.size, current.at, tuple(eased))
        if net > size and is_settled:
            size = net
            eased.append((current.at, size))
        turn = current.at + int(np.append(0, (level[current.at : stop] - reference + slack).cumsum()).argmin())
        if stop - turn >= np.clip(
            (turn - step.at) / 4, 2, limits.SETTLED if stop == len(level) else 3 * limits.SETTLED
        ):
            return LossEpisode(step, step.size, max(turn, step.at + 1), tuple(eased))
    return LossEpisode(step, size, None, tuple(eased))


def slide_from(series: Segmentation, reference: slice, episodes: list[LossEpisode], least: float) -> LossEpisode | None:
    """Find a loss that came too slowly for a step.

    Parameters
    ----------
    series : as from `find_steps`.
    reference : the observations whose level is to be held.
    episodes : those that began since, whose losses are not counted again.
    least : the smallest step that matters, in the series' own unit.

    Returns
    -------
    An open, gradual episode; or None if the latest observations hold the level, or either side has too few.
    """
    level = series.level.copy()
    for episode in episodes:
        level[episode.step.at : episode.end] -= episode.size
    then, later = level[reference], level[reference.stop :]
    if min(len(then), len(later)) < limits.SETTLED:
        return None
    held, recent = float(np.median(then)), later[-2 * limits.SETTLED :]
    size = float(np.median(recent)) - held
    se = 2 * series.scatter * float(np.sqrt(1 / len(then) + 1 / len(recent)))
    if size > -max(limits.SLIDE_STEPS * least, limits.SLIDE_SIGMAS * se):
        return None
    # Dated where it passed half of its size.
    at = reference.stop + int((later - held - size / 2).cumsum().argmax())
    return LossEpisode(Step(reference.start, at, len(level), held, size, se, gradual=True), size, None)
