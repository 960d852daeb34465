"""Exact values for slow flow. A resistance is dp / (mu Q), and in 2D Q is an area per time."""

from math import cos, log, pi, tanh

import numpy


def slit(width, length):
    return 12 * length / width**3


def pipe(radius, length):
    return 8 * length / (pi * radius**4)


def duct(a, b, length):
    """Boussinesq's series for a rectangle."""
    a, b = max(a, b), min(a, b)
    series = sum(tanh(n * pi * a / (2 * b)) / n**5 for n in range(1, 60, 2))
    return 12 * length / (a * b**3 * (1 - 192 * b / (pi**5 * a) * series))


def hole(radius, thickness):
    """Sampson's thin plate in series with a pipe. That is good to 1% (Dagan et al. 1982)."""
    return 3 / radius**3 + pipe(radius, thickness)


def slot(width, period, thickness):
    """Hasimoto's thin screen in series with a slit. It tends to 32 / (pi w^2) for a lone slot."""
    return -4 * pi / (period**2 * log(cos(pi * width / (2 * period)))) + slit(width, thickness)


def network(links, inlets, outlets):
    """Kirchhoff's laws, for links (node, node, resistance) between any hashable nodes."""
    nodes = {node: n for n, node in enumerate({node: 0 for link in links for node in link[:2]})}
    laplacian = numpy.zeros((len(nodes), len(nodes)))
    for a, b, resistance in links:
        ends = [nodes[a], nodes[b]]
        laplacian[numpy.ix_(ends, ends)] += numpy.array([[1, -1], [-1, 1]]) / resistance
    pressure = numpy.array([1. * (node in inlets) for node in nodes])
    free = [n for node, n in nodes.items() if node not in inlets and node not in outlets]
    pressure[free] = numpy.linalg.solve(laplacian[numpy.ix_(free, free)],
                                        -laplacian[free] @ pressure)
    return 1 / float(pressure @ laplacian @ pressure)


def between(low, high):
    """A value within two bounds, and its relative uncertainty."""
    return (low + high) / 2, (high - low) / (high + low)
