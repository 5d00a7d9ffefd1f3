"""Sets of server types with little slack, found by minimum cuts.

Customers draw alpha from a source, and servers pass beta to a sink. The cut around N and U(N) then
has capacity 1 + slack(N). Every proper N holds some server type s but not the next one, s + 1, so one
flow for each s covers them all.

scipy's maximum flow takes 32-bit integers, which cannot resolve a margin of 1e-9, and networkx's
is too slow to run hundreds of times a step. Hence this small Dinic.
"""

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.compiled import kernel


@kernel
def tight_sets(links: Bools, alpha: Floats, beta: Floats, below: float, only_tighter: bool) -> Bools:
    """Return proper sets with slack under `below`, a row each. The tightest of all is among them.

    With `only_tighter`, each row is tighter than the one before.
    """
    customers, servers = links.shape
    source, sink = customers + servers, customers + servers + 1
    link_customer, link_server = np.nonzero(links)
    # Arcs come in pairs: arc ^ 1 is the reverse of arc.
    arcs = 2 * (customers + 2 * servers + len(link_customer))
    tip, residual = np.empty(arcs, np.int64), np.zeros(arcs)
    for s in range(servers):
        tip[4 * s], tip[4 * s + 1] = customers + s, source
        tip[4 * s + 2], tip[4 * s + 3], residual[4 * s + 2] = sink, customers + s, beta[s]
    supply = 4 * servers
    for c in range(customers):
        arc = supply + 2 * c
        tip[arc], tip[arc + 1], residual[arc] = c, source, alpha[c]
    for k in range(len(link_customer)):
        arc = supply + 2 * (customers + k)
        tip[arc], tip[arc + 1], residual[arc] = customers + link_server[k], link_customer[k], np.inf
    first, following = np.full(sink + 1, -1), np.empty(arcs, np.int64)
    for arc in range(arcs):
        following[arc], first[tip[arc ^ 1]] = first[tip[arc ^ 1]], arc

    depth = np.empty(sink + 1, np.int64)
    _push(first, following, tip, residual, depth, np.inf)
    unrouted = 0.0
    for c in range(customers):
        unrouted += residual[supply + 2 * c]

    found, count = np.zeros((servers, servers), np.bool_), 0
    for s in range(servers if servers > 1 else 0):
        forced = residual.copy()
        forced[4 * s] = forced[4 * ((s + 1) % servers) + 2] = np.inf
        pushed = _push(first, following, tip, forced, depth, below + unrouted)
        if depth[sink] < 0 and pushed - unrouted < below:
            for other in range(servers):
                found[count, other] = depth[customers + other] >= 0
            count += 1
            if only_tighter:
                below = pushed - unrouted
    return found[:count]


@kernel
def _push(first: Ints, following: Ints, tip: Ints, residual: Floats, depth: Ints, enough: float) -> float:
    """Augment until `enough` has passed or no path is left. `depth` then marks the source's side."""
    source, sink = len(first) - 2, len(first) - 1
    queue, path = np.empty(len(first), np.int64), np.empty(len(first), np.int64)
    pushed = 0.0
    while True:
        depth[:] = -1
        depth[source], queue[0], done, queued = 0, source, 0, 1
        while done < queued and depth[sink] < 0:
            arc = first[queue[done]]
            while arc >= 0:
                if residual[arc] > 0 and depth[tip[arc]] < 0:
                    depth[tip[arc]], queue[queued] = depth[queue[done]] + 1, tip[arc]
                    queued += 1
                arc = following[arc]
            done += 1
        if depth[sink] < 0:
            return pushed

        untried, node, length = first.copy(), source, 0
        while node != source or untried[source] >= 0:
            arc = untried[node]
            if node == sink:
                amount = np.inf
                for k in range(length):
                    amount = min(amount, residual[path[k]])
                for k in range(length):
                    residual[path[k]] -= amount
                    residual[path[k] ^ 1] += amount
                pushed += amount
                if pushed >= enough:
                    return pushed
                node, length = source, 0
            elif arc < 0:
                length -= 1
                node = tip[path[length] ^ 1]
                untried[node] = following[untried[node]]
            elif residual[arc] > 0 and depth[tip[arc]] == depth[node] + 1:
                path[length], node = arc, tip[arc]
                length += 1
            else:
                untried[node] = following[arc]
