"""Sets as the paper draws UASs: circles, white and grey squares, and dotted basic cycles."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, cycle
from math import ceil, sqrt

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mdcodes.common import Array
from mdcodes.plots.figures import COLOURS, literal
from mdtheory.cycles import shortest_basis
from mdtheory.errors import InputError
from mdtheory.trapping_set import TrappingSet

MAX_DRAWN = 144


def draw_structures(structures: Sequence[TrappingSet]) -> Figure:
    if not 1 <= len(structures) <= MAX_DRAWN:
        raise InputError(f"a drawing holds 1 to {MAX_DRAWN} structures, not {len(structures)}")
    columns = len(structures) if len(structures) <= 4 else ceil(sqrt(len(structures)))
    rows, side = ceil(len(structures) / columns), max(3.0, 0.36 * structures[0].a)
    figure = Figure(figsize=(side * columns, (side + 0.2) * rows), layout="compressed")
    for at, uas in enumerate(structures):
        _draw(figure.add_subplot(rows, columns, at + 1), uas)
    return figure


def _ring(uas: TrappingSet) -> list[int]:
    """An order of the nodes round a circle, in which no swap of two saves a crossing."""

    graph = nx.empty_graph(uas.a)
    graph.add_edges_from(pair for check in uas.edges for pair in combinations(check, 2))

    def crossings(order: list[int]) -> int:
        chords = sorted(sorted(map(order.index, edge)) for edge in graph.edges)
        return sum(a < c < b < d for (a, b), (c, d) in combinations(chords, 2))

    order = min((list(nx.dfs_preorder_nodes(graph, v)) for v in graph), key=crossings)
    fewest, improved = crossings(order), uas.a <= 16
    while improved:
        improved = False
        for i, j in combinations(range(uas.a), 2):
            swapped = order.copy()
            swapped[i], swapped[j] = order[j], order[i]
            if (count := crossings(swapped)) < fewest:
                order, fewest, improved = swapped, count, True
    return order


def _check_places(uas: TrappingSet, nodes: Array) -> Array:
    """Near the middle of each edge, but clear of the other edges and their checks."""
    starts, ends = nodes[np.array(uas.edges).T]
    lines = starts[:, None] + np.linspace(0, 1, 41)[:, None] * (ends - starts)[:, None]
    places: list[Array] = []
    for c, line in enumerate(lines):
        obstacles = np.concatenate([np.delete(lines, c, axis=0).reshape(-1, 2), nodes, *places])
        options = line[[20, 17, 23, 14, 26, 11, 29, 8, 32]]
        clearance = np.linalg.norm(options[:, None] - obstacles, axis=2).min(axis=1)
        places.append(options[[clearance.clip(max=0.16).argmax()]])
    return np.concatenate(places)


def _free_places(uas: TrappingSet, nodes: Array) -> Array:
    """For checks that no straight edge can show: near the middle of their nodes, and apart."""
    sideways, taken = 0.12 * np.array([0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6])[:, None], nodes
    lines, along = np.zeros((0, 2)), np.linspace(0, 1, 21)[:, None, None]
    for check in uas.edges:
        side = (nodes[check[1]] - nodes[check[0]])[::-1] * [1, -1]
        options = nodes[list(check)].mean(axis=0) + sideways * side / np.linalg.norm(side)
        clearance = np.linalg.norm(options[:, None] - taken, axis=2).min(axis=1)
        off_lines = np.linalg.norm(options[:, None] - lines, axis=2).min(axis=1, initial=0.15)
        place = options[[(clearance.clip(max=0.33) + off_lines).argmax()]]
        taken = np.r_[taken, place]
        lines = np.r_[lines, (place + along * (nodes[list(check)] - place)).reshape(-1, 2)]
    return taken[uas.a :]


def _draw(axes: Axes, uas: TrappingSet) -> None:
    angles = np.pi / 2 + np.pi / uas.a - 2 * np.pi * np.argsort(_ring(uas)) / uas.a
    nodes = np.c_[np.cos(angles), np.sin(angles)]
    checks = (_check_places if uas.is_graph and uas.edges else _free_places)(uas, nodes)
    vertices = np.r_[nodes, checks]
    for link in uas.links:
        axes.plot(*vertices[list(link)].T, color="black", lw=1)
    drawn: Counter[int] = Counter()
    for basic, colour in zip(shortest_basis(uas), cycle(COLOURS[:-1])):
        for c in basic.checks:
            ends = vertices[list(uas.links[c])]
            normal = (ends[1] - ends[0])[::-1] * [1, -1] / np.linalg.norm(ends[1] - ends[0])
            inward = np.sign(normal @ (vertices[list(basic.nodes)].mean(axis=0) - ends[0])) or 1
            drawn[int(inward) * (c + 1)] += 1
            offset = normal * inward * 0.045 * drawn[int(inward) * (c + 1)]
            axes.plot(*(ends + offset).T, color=colour, lw=1.6, linestyle=":")
    squares = {"marker": "s", "markersize": 8, "mec": "black", "linestyle": ""}
    for check, place in zip(uas.edges, checks, strict=True):
        axes.plot(*place, mfc="0.6" if len(check) % 2 else "white", **squares)  # type: ignore[arg-type]
    for v, (node, angle) in enumerate(zip(nodes, angles, strict=True)):
        count = uas.weights[v] - uas.degrees[v]
        for turn in angle + (np.arange(count) - (count - 1) / 2) * min(0.7, 2.8 / max(count, 1)):
            tip = node + 0.36 * np.array([np.cos(turn), np.sin(turn)])
            axes.plot(*np.array([node, tip]).T, color="black", lw=1)
            axes.plot(*tip, mfc="0.6", **squares)  # type: ignore[arg-type]
        axes.text(node[0], node[1], str(v), ha="center", va="center_baseline", fontsize=8)
    axes.plot(*nodes.T, "o", markersize=15, mfc="white", mec="black")
    axes.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect="equal")
    axes.set_title(f"({uas.a}, {uas.b})  {literal(uas.name[:30])}", fontsize=10, family="monospace")
    axes.axis("off")
