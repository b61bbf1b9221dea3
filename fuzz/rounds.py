"""The properties, and the rounds in which a campaign tests them. A round depends only on its name, seed and number."""

import signal
import time
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import hypothesis
from hypothesis import Phase
from hypothesis import strategies as st

from fuzz import (
    balls,
    cells,
    containment,
    crossings,
    elements,
    filters,
    grids,
    integrals,
    mapped_rules,
    precision,
    predicates,
    reach,
    region_rules,
    regions,
    rules,
    swarms,
    text,
)
from fuzz.corpus import Failure
from fuzz.editing import mutate, shrink
from fuzz.examples import draw_case, draw_plain
from robustconic.families.dice import SeededDice
from robustconic.families.drawn import DrawnDice

# What a property holds the library to.
KINDS = ENGINES, IDENTITY, REFERENCE = "engine against engine", "against an identity", "against a reference"


@dataclass(frozen=True)
class Property:
    """`check` raises if any of a list of examples from `draw` fails.

    It may return a list of scores, of which high ones are sought, or if an example is many cases, their number.
    """

    draw: Callable
    check: Callable
    batch: int  # examples in a round, for about half a second of work
    share: int  # of a campaign's time, in proportion to the others'
    kind: str = REFERENCE


PROPERTIES = {
    "engines": Property(draw_case, integrals.engines_agree, 200, 23, ENGINES),
    "areas": Property(swarms.draw_area, swarms.engines_agree, 30, 8, ENGINES),
    "swarms": Property(swarms.draw_triangle, swarms.kernel_agrees_with_itself, 40, 6, IDENTITY),
    "strips": Property(draw_case, integrals.strips_agree, 30, 6),
    "sides": Property(draw_case, integrals.sides_sum, 500, 7, IDENTITY),
    "splitting": Property(integrals.draw_split, integrals.splitting_keeps_total, 150, 3, IDENTITY),
    "scalings": Property(integrals.draw_scaling, integrals.scaling_keeps_bits, 500, 7, IDENTITY),
    "motions": Property(integrals.draw_motion, integrals.motion_keeps_bits, 50, 2, IDENTITY),
    "rationals": Property(integrals.draw_rational, integrals.rationals_agree, 60, 2, ENGINES),
    "plateaus": Property(integrals.draw_plateau, integrals.plateaus_agree, 200, 1, ENGINES),
    "moments": Property(integrals.draw_moments, integrals.moments_agree, 20, 2, ENGINES),
    "totals": Property(draw_case, integrals.totals_agree, 100, 2, ENGINES),
    "layouts": Property(draw_plain, integrals.layouts_agree, 60, 1, IDENTITY),
    "regions": Property(regions.draw, regions.engines_agree, 20, 15, ENGINES),
    "region_swarms": Property(swarms.draw_region, swarms.kernel_agrees_with_itself, 20, 10, IDENTITY),
    "throngs": Property(regions.draw_throng, regions.engines_agree, 3, 4, ENGINES),
    "fans": Property(precision.draw_fan, precision.discs_agree, 3, 3, ENGINES),
    "specks": Property(precision.draw_speck, precision.discs_agree, 60, 2, ENGINES),
    "tails": Property(precision.draw_tails, precision.tails_agree, 24, 4, ENGINES),
    "parts": Property(regions.draw_with_knife, regions.parts_sum, 20, 4, IDENTITY),
    "algebra": Property(regions.draw_rewriting, regions.algebra_keeps_bits, 20, 3, IDENTITY),
    "polygons": Property(regions.draw_triangulation, regions.triangulation_keeps_total, 20, 3, IDENTITY),
    "holes": Property(regions.draw, regions.holes_are_left_out, 20, 2, IDENTITY),
    "grids": Property(regions.draw_grid, regions.grid_has_bits_of_rectangles, 10, 4, IDENTITY),
    "sweeps": Property(grids.draw, grids.sweep_agrees, 16, 6, ENGINES),
    "batches": Property(regions.draw_shapes, regions.batch_has_bits_of_members, 10, 3, IDENTITY),
    "overlaps": Property(regions.draw_shapes, regions.overlaps_have_bits_of_all_pairs, 10, 4, IDENTITY),
    "cells": Property(cells.draw, cells.engines_agree, 10, 8, ENGINES),
    "matrices": Property(elements.draw, elements.entries_within_bound, 30, 4),
    "rules": Property(rules.draw, rules.area_rule_holds, 40, 5),
    "interfaces": Property(rules.draw, rules.interface_rule_holds, 15, 8),
    "region_rules": Property(region_rules.draw, region_rules.area_rule_holds, 10, 3),
    "mapped_rules": Property(mapped_rules.draw, mapped_rules.area_rule_holds, 4, 2),
    "mapped_arcs": Property(mapped_rules.draw_one_curve, mapped_rules.interface_rule_holds, 4, 2),
    "boundaries": Property(region_rules.draw, region_rules.interface_rule_holds, 4, 3),
    "balls": Property(draw_case, balls.hold_integral, 128, 10),
    "region_balls": Property(regions.draw, regions.balls_hold_integral, 32, 8),
    "long_balls": Property(precision.draw_cancelling, precision.long_balls_hold, 32, 5),
    "operations": Property(balls.draw_operation, balls.hold_operation, 2000, 3),
    "segments": Property(balls.draw_segment, balls.hold_segment, 64, 1),
    "filters": Property(filters.draw, filters.estimates_within_bound, 400, 1),
    "predicates": Property(predicates.draw, predicates.match_fractions, 300, 5),
    "containment": Property(containment.draw, containment.match_fans, 30, 2),
    "incircles": Property(predicates.draw_four_points, predicates.incircle_within_bound, 400, 1),
    "crossings": Property(crossings.draw, crossings.engines_agree, 100, 2, ENGINES),
    "ties": Property(crossings.draw_near_tie, crossings.near_tie_rounds_right, 100, 1),
    "parser": Property(text.draw, text.parses_or_refuses, 500, 1),
}

# Hypothesis takes one round in this many. It is several times slower than a batch, and tries other kinds of values.
SEARCH_EVERY = 16
_SEARCH_EXAMPLES = 40
_GENERATIONS = 4
PATIENCE_SECONDS = 20


@dataclass
class Tally:
    """What one round, or many, did."""

    cases: int = 0
    seconds: float = 0
    closest: float | None = None  # the highest score
    reached: Counter = field(default_factory=Counter)
    failures: list[Failure] = field(default_factory=list)

    def add(self, other):
        self.cases += other.cases
        self.seconds += other.seconds
        self.closest = max((score for score in (self.closest, other.closest) if score is not None), default=None)
        self.reached += other.reached
        self.failures += other.failures


class Stuck(BaseException):
    """A check ran out of time. This is no Exception, so that nothing under test catches it or tries it again."""


def check(name, examples):
    limit = PATIENCE_SECONDS + len(examples) / 20

    def give_up(*_):
        raise Stuck(f"no answer in {limit:.0f} CPU seconds")

    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, limit)
    try:
        # An integral past float64's range is right to warn, and its ±inf is compared like any other value.
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.filterwarnings("ignore", "overflow: ", RuntimeWarning)
            return PROPERTIES[name].check(examples)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def play(name, seed, number):
    """Play one round, and shrink its failure if it has one."""
    tally, start = Tally(), time.process_time()
    failed = []

    def attempt(examples):
        try:
            with reach.watching(tally.reached):
                result = check(name, examples)
        except (Exception, Stuck) as error:
            failed.append((examples, error))
            raise
        count, scores = (result, None) if isinstance(result, int) else (len(examples), result)
        tally.add(Tally(count, closest=max(scores) if scores else None))
        return scores

    try:
        if number % SEARCH_EVERY == 1:
            _search(name, f"{name} {seed} {number}", attempt)
        else:
            _sweep(name, SeededDice(f"{name} {number}", seed), attempt, tally.reached)
    except (Exception, Stuck):
        if not failed:
            raise
        tally.failures.append(_shrunk(name, *failed[-1]))
    tally.seconds = time.process_time() - start
    return tally


def _sweep(name, dice, attempt, reached):
    """Check a seeded batch in one go. Where there are scores, go on to breed from the highest."""
    examples = [PROPERTIES[name].draw(dice) for _ in range(PROPERTIES[name].batch)]
    scores = attempt(examples)
    if name == "engines":
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            reach.count_routes(examples[::8], reached)
    ranked = list(zip(scores, examples, strict=True)) if scores else []
    for _ in range(_GENERATIONS if ranked else 0):
        ranked = sorted(ranked, key=lambda pair: -pair[0])[: len(examples) // 16]
        children = [mutate(dice, parent) for _, parent in ranked for _ in range(2)]
        ranked += zip(attempt(children), children, strict=True)


def _search(name, seed, attempt):
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=min(_SEARCH_EXAMPLES, PROPERTIES[name].batch // 3),
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.target, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(st.data())
    def holds(data):
        if scores := attempt([PROPERTIES[name].draw(DrawnDice(data.draw))]):
            hypothesis.target(scores[0])

    holds()


def _shrunk(name, examples, error):
    def fails(candidate):
        nonlocal error
        try:
            check(name, candidate)
        except (Exception, Stuck) as other:
            # A simpler example may be no valid input at all, and then has another message.
            if type(other) is type(error) and (type(error) is not ValueError or str(other)[:20] == str(error)[:20]):
                error = other
                return True
        return False

    examples = shrink(examples, fails)
    return Failure(name, f"{type(error).__name__}: {error}", examples)
