"""Prints our speed as ratios to peers, each measured in this run."""

import argparse
import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

from robustconic import kernel
from tests.benchmarks import apertures, cliffs, files, ourselves, peers, predicates, released

BENCHMARKS = {
    function.__name__: function
    for function in (
        *(peers.mesh, peers.cut_cells, peers.pixels, ourselves.hard_families, peers.points_in_triangle),
        *(peers.sides_of_conic, peers.one_call, ourselves.scale, ourselves.rules, ourselves.exact_engine),
        predicates.one_predicate,
        *(apertures.fluxes, apertures.mask),
        *(cliffs.beside_released, cliffs.crossing_square, cliffs.single_calls, cliffs.awkward_numbers),
        cliffs.large_regions,
        files.mesh_files,
        ourselves.crossing_rules,
        ourselves.long_rules,
        ourselves.mapped_cells,
    )
}

parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
parser.add_argument("--builds", nargs="+", choices=kernel.instruction_sets(), default=kernel.instruction_sets()[::-1])
parser.add_argument("--released", metavar="PYTHON", help=f"an interpreter that has commit {released.NAME} installed")
options = parser.parse_args()
released.interpreter = options.released
for build in options.builds:
    print(f"\n{build}")
    with kernel.using(build):
        for name in options.only:
            for row in BENCHMARKS[name]():
                print(row, flush=True)
