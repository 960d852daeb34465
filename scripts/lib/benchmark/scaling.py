"""A model of a stage on many ranks, from what two ranks on this machine measure."""

import math

from .runs import SPHERE, Problem, measure, ramp

# Assumed, for a rank on a cluster's network.
LATENCY = 2e-6
BANDWIDTH = 1e9

# p4est keeps two blocks along each axis together, so a rank may have that many too many.
BLOCK_EDGE = 8

# In each step: the sums, the extremes, and the request to stop.
REDUCTIONS = 3


def _model(name: str, problem: Problem, dim: int, modes: int, measured_edge: int,
           edges: list[int]) -> None:
    times = measure(problem, "stage", "exchange", ranks=2)
    stage, exchange = times["stage"], times["exchange"]
    per_cell = 2 * modes / stage.rate
    per_byte = exchange.seconds / exchange.counters["bytes"]
    bytes_per_face = exchange.counters["bytes"] / measured_edge ** (dim - 1)
    print(f"  {name}: {per_cell * 1e9:.2f} ns a cell; {exchange.counters['messages']:.0f} message "
          f"of {exchange.counters['bytes']:.0f} bytes in {exchange.seconds * 1e6:.1f} us")

    def stage_seconds(cells: float, ranks: int) -> float:
        own = cells / ranks
        sent = bytes_per_face * 2 * dim * own ** (1 - 1 / dim)
        return float(per_cell * (own + (2 * BLOCK_EDGE) ** dim)
                     + (3 ** dim - 1) * LATENCY + sent * (per_byte + 1 / BANDWIDTH)
                     + REDUCTIONS * LATENCY * math.log2(ranks) / stage.counters["stages"])

    for edge in edges:
        cells = edge ** dim
        efficiencies = (f"{per_cell * cells / ranks / stage_seconds(cells, ranks):.2f} on {ranks}"
                        for ranks in (10, 100, 1000))
        print(f"    {edge}^{dim} cells: efficiency {', '.join(efficiencies)} ranks", flush=True)


def scaling() -> None:
    """A MODEL of the parallel efficiency, not a measurement"""
    _model("ramp, degree 1", ramp(1), 2, 3, 512, [4096, 16384])
    _model("ramp, degree 3", ramp(3), 2, 10, 512, [4096, 16384])
    _model("sphere, degree 2", SPHERE, 3, 10, 64, [256, 1024])
