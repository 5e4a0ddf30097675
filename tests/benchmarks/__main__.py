"""Run the benchmarks: ``python -m tests.benchmarks [suite ...]``."""

import argparse

from tests.benchmarks import (
    connected,
    connectivity,
    exact,
    factor,
    factor_sweep,
    forms,
    geometry,
    peers,
    planted,
    report,
    served,
    sweep,
)

SUITES = {
    "peers": factor.against_peers,
    "yardsticks": factor.against_yardsticks,
    "growth": factor.growth,
    "constraints": factor.constraints,
    "points": geometry.points,
    "sides": geometry.sides,
    "long": forms.long_integers,
    "factor-sweep": factor_sweep.factor_sweep,
    "networkx": served.networkx_functions,
    "served": served.served_functions,
    "auto": connected.auto_quality,
    "sweep": sweep.sweep,
    "tours": connected.shortest_tours,
    "atsp": forms.asymmetric_tours,
    "cycles": connected.hard_cycles,
    "planted": planted.planted,
    "sizes": connected.sizes,
    "connectivity": connectivity.on_points,
    "backbones": connectivity.backbones,
    "exact": connected.proofs,
    "exact-tours": exact.tours,
    "exact-trees": exact.trees,
    "exact-sweep": exact.sweep,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; by default all")
    parser.add_argument("--plot", help="where to save a picture of the peers suite")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite: {', '.join(unknown)}")
    # Contenders are forked from here, and should pay neither for imports nor for compiling.
    peers.lemon_driver()
    import nx_csdp._exact.search
    import nx_csdp._plugin.backend
    import nx_csdp._plugin.cover
    import nx_csdp._plugin.subgraph  # noqa: F401

    for name in arguments.suites or SUITES:
        comparisons = SUITES[name]()
        if comparisons and arguments.plot:
            report.plot(comparisons, arguments.plot)


if __name__ == "__main__":
    main()
