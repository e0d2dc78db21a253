"""
Parametric minimum cuts with float capacities, by push-relabel.

Flow runs against the links, from followee to follower, so a cut pays for the links that enter its source
side. The residual graph is in CSR form: slot `e` of a node leads to `head[e]`, has `room[e]` left, and is
undone by slot `twin[e]`. A node's slots from `start` to `stop` are those that stay within its current part.
"""

import numpy as np

from shillscope.measures.compiling import compiled

# The height of a node that can reach no deficit.
_CUT_OFF = 2**30

# Amounts below these shares of their scale are rounding error.
_EXCESS_NOISE = 1e-14
_ROOM_NOISE = 1e-10


@compiled
def fill_residual(
    indptr: np.ndarray,
    followee: np.ndarray,
    weight: np.ndarray,
    free_slot: np.ndarray,
    head: np.ndarray,
    twin: np.ndarray,
    room: np.ndarray,
) -> None:
    """Give each link an open slot at its followee and an empty one at its follower."""
    for i in range(len(indptr) - 1):
        for link in range(indptr[i], indptr[i + 1]):
            j = followee[link]
            back, forth = free_slot[i], free_slot[j]
            free_slot[i] += 1
            free_slot[j] += 1
            head[forth], twin[forth], room[forth] = i, back, weight[link]
            head[back], twin[back], room[back] = j, forth, 0.0


@compiled
def _measure_heights(
    graph: tuple, part: np.ndarray, excess: np.ndarray, noise: float, height: np.ndarray, queue: np.ndarray
) -> int:
    """Set each height in the part to the residual distance to a deficit; return how many have one."""
    start, stop, head, twin, room = graph
    reached = 0
    for u in part:
        height[u] = _CUT_OFF
        if excess[u] < -noise:
            height[u] = 0
            queue[reached] = u
            reached += 1
    done = 0
    while done < reached < len(part):
        u = queue[done]
        done += 1
        for e in range(start[u], stop[u]):
            v = head[e]
            if height[v] == _CUT_OFF and room[twin[e]] > 0:
                height[v] = height[u] + 1
                queue[reached] = v
                reached += 1
    return reached


@compiled
def _push_and_relabel(
    graph: tuple,
    part: np.ndarray,
    excess: np.ndarray,
    noise: float,
    height: np.ndarray,
    queue: np.ndarray,
    cursor: np.ndarray,
) -> bool:
    """Push excess downhill until the heights are due to be measured again. False if none could move."""
    start, stop, head, twin, room = graph
    size, first, waiting, budget = len(part), 0, 0, 0
    for u in part:
        cursor[u] = start[u]
        if height[u] < _CUT_OFF:
            budget += 4 + stop[u] - start[u]
            if excess[u] > noise:
                queue[waiting] = u
                waiting += 1
    moved = waiting > 0
    while waiting > 0 and budget > 0:
        u = queue[first]
        first = (first + 1) % size
        waiting -= 1
        while excess[u] > noise and height[u] < _CUT_OFF:
            e = cursor[u]
            if e == stop[u]:
                lowest = _CUT_OFF
                for e in range(start[u], stop[u]):
                    if room[e] > 0:
                        lowest = min(lowest, height[head[e]])
                height[u] = lowest + 1 if lowest < size else _CUT_OFF
                cursor[u] = start[u]
                budget -= 4 + stop[u] - start[u]
            elif room[e] > 0 and height[head[e]] < height[u]:
                v, amount = head[e], min(excess[u], room[e])
                if excess[v] <= noise < excess[v] + amount:
                    queue[(first + waiting) % size] = v
                    waiting += 1
                room[e] -= amount
                room[twin[e]] += amount
                excess[u] -= amount
                excess[v] += amount
            else:
                cursor[u] += 1
    return moved


@compiled
def _set_aside_cut_slots(graph: tuple, part: np.ndarray, height: np.ndarray) -> None:
    """Move the slots that cross the cut behind `stop`, where neither side scans them again."""
    start, stop, head, twin, room = graph
    for u in part:
        e, last, higher = start[u], stop[u], height[u] == _CUT_OFF
        while e < last:
            if (height[head[e]] == _CUT_OFF) == higher:
                e += 1
                continue
            last -= 1
            head[e], head[last] = head[last], head[e]
            room[e], room[last] = room[last], room[e]
            twin[e], twin[last] = twin[last], twin[e]
            twin[twin[e]], twin[twin[last]] = e, last
        stop[u] = last


@compiled
def split_into_levels(graph: tuple, stiffness: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """
    The optimal value of each node with a prior; the graph is left holding an optimal flow.

    At level t a node supplies `stiffness * (prior - t)`; `excess` starts as that at t = 0. A part is moved
    to the level at which its supplies cancel. If they can all be routed, that is its value. Otherwise a
    minimum cut splits it into a higher and a lower part, and both go on from the flow found so far.
    """
    n = len(excess)
    level = np.zeros(n)
    order, height = np.empty(n, np.int32), np.empty(n, np.int32)
    queue, cursor = np.empty(n, np.int32), np.empty(n, np.int64)
    for u in range(n):
        order[u] = u
    parts = [(0, n)]
    while parts:
        begin, end = parts.pop()
        part = order[begin:end]
        surplus = total = stiffest = 0.0
        for u in part:
            surplus += excess[u]
            total += stiffness[u]
            stiffest = max(stiffest, stiffness[u])
        if total == 0:
            continue
        for u in part:
            level[u] += surplus / total
            excess[u] -= stiffness[u] * (surplus / total)
        noise = _EXCESS_NOISE * stiffest
        while True:
            lower = _measure_heights(graph, part, excess, noise, height, queue)
            if not _push_and_relabel(graph, part, excess, noise, height, queue, cursor):
                break
        if 0 < lower < len(part):
            _set_aside_cut_slots(graph, part, height)
            placed = 0
            for position in range(len(part)):
                u = part[position]
                if height[u] < _CUT_OFF:
                    part[position], part[placed] = part[placed], u
                    placed += 1
            parts.append((begin, begin + lower))
            parts.append((begin + lower, end))
    return level


@compiled
def raise_free_nodes(graph: tuple, highest_first: np.ndarray, scale: float, value: np.ndarray) -> None:
    """
    Give each node whose value is -1 the highest value among the priors that reach it in the residual graph.

    Values are optimal exactly when none falls along a slot with room, so these are the lowest optimal ones.
    """
    start, _, head, twin, room = graph
    stack = np.empty(len(value), np.int32)
    for source in highest_first:
        stack[0], depth = source, 1
        while depth > 0:
            depth -= 1
            u = stack[depth]
            for e in range(start[u], start[u + 1]):
                v = head[e]
                if value[v] < 0 and room[e] > _ROOM_NOISE * min(scale, room[e] + room[twin[e]]):
                    value[v] = value[source]
                    stack[depth] = v
                    depth += 1
