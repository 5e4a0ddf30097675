"""Run the benchmarks: ``python -m tests.benchmarks [suite ...]``."""

import argparse

from tests.benchmarks import (
    again,
    connected,
    connectivity,
    exact,
    factor,
    factor_sweep,
    forms,
    geometry,
    limits,
    optional,
    peers,
    planted,
    report,
    search,
    served,
    sweep,
)

SUITES = {
    "peers": factor.against_peers,
    "yardsticks": factor.against_yardsticks,
    "growth": factor.growth,
    "constraints": factor.constraints,
    "points": geometry.points,
    "ties": geometry.ties,
    "sides": geometry.sides,
    "small": forms.small_calls,
    "long": forms.long_integers,
    "factor-sweep": factor_sweep.factor_sweep,
    "networkx": served.networkx_functions,
    "served": served.served_functions,
    "auto": connected.auto_quality,
    "sweep": sweep.sweep,
    "tours": search.tours,
    "timed-tours": search.timed_tours,
    "progress": search.progress,
    "steering": search.steering,
    "again": again.closed_edge,
    "again-ties": again.lost_row,
    "atsp": forms.asymmetric_tours,
    "cycles": connected.hard_cycles,
    "planted": planted.planted,
    "sizes": connected.sizes,
    "connectivity": connectivity.on_points,
    "backbones": connectivity.backbones,
    "steiner": optional.steiner,
    "near-trees": optional.near_trees,
    "prizes": optional.on_points,
    "steiner-points": optional.many_points,
    "steiner-large": optional.large_graph,
    "limits": limits.public_sets,
    "limits-large": limits.at_size,
    "limits-points": limits.on_points,
    "exact": connected.proofs,
    "exact-tours": exact.tours,
    "exact-trees": exact.trees,
    "exact-sweep": exact.sweep,
}

PLOTS = {"peers": report.plot, "progress": search.plot}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; by default all")
    parser.add_argument("--plot", help="where to save a picture of the suite peers, or of progress")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite: {', '.join(unknown)}")
    # Contenders are forked from here, and should pay neither for imports nor for compiling.
    peers.lemon_driver()
    import nx_csdp._lp.search
    import nx_csdp._plugin.backend
    import nx_csdp._plugin.cover
    import nx_csdp._plugin.subgraph  # noqa: F401

    for name in arguments.suites or SUITES:
        results = SUITES[name]()
        if arguments.plot and name in PLOTS:
            PLOTS[name](results, arguments.plot)


if __name__ == "__main__":
    main()
