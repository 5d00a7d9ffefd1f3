"""Connectivity of a skill graph: a boolean array with a row per customer type."""

from typing import NamedTuple

import numpy as np

from skillopt.arrays import Bools, Ints
from skillopt.compiled import inlined, kernel

_WORTH_BLAS = 2000  # products: fewer take less time than converting the arrays


class Part(NamedTuple):
    """Some of a graph's customer types and server types, by index."""

    customers: Ints
    servers: Ints

    @property
    def block(self) -> tuple[Ints, Ints]:
        """Index a customers-by-servers array with this."""
        return self.customers[:, None], self.servers

    def within(self, whole: "Part") -> "Part":
        """Translate a part of `whole` into the indices that `whole` uses."""
        return Part(whole.customers[self.customers], whole.servers[self.servers])


def confined_customers(links: Bools, servers: Bools) -> Bools:
    """U(N): the customer types that only these server types can serve. `servers` may hold a set a row."""
    if servers.size * len(links) < _WORTH_BLAS:
        return ~(~servers @ links.T)
    return (~servers).astype(np.float32) @ links.T.astype(np.float32) == 0  # BLAS takes no booleans


def components(links: Bools, customers: Bools | None = None, servers: Bools | None = None) -> list[Part]:
    """The connected parts among the chosen types. Customer types without a server are in none."""
    customers = np.ones(links.shape[0], bool) if customers is None else customers
    servers = np.ones(links.shape[1], bool) if servers is None else servers
    count, customer_part, server_part = _label(_ends(np.ascontiguousarray(links)), customers, servers)
    return [Part((customer_part == k).nonzero()[0], (server_part == k).nonzero()[0]) for k in range(count)]


def pools_of(links: Bools, customers: Bools, servers: Bools) -> list[Part]:
    """The connected parts that have both customers and servers."""
    return [part for part in components(links, customers, servers) if len(part.customers)]


@kernel
def cuts_in_two(links: Bools, sets: Bools, confined: Bools) -> Bools:
    """For each set of server types, whether its inside and its outside are each connected."""
    answer, ends = np.zeros(len(sets), np.bool_), _ends(links)
    for k in range(len(sets)):
        if _label(ends, confined[k], sets[k])[0] == 1:
            answer[k] = _label(ends, ~confined[k], ~sets[k])[0] == 1
    return answer


@kernel
def needed_pieces(links: Bools, sets: Bools, confined: Bools) -> Bools:
    """Split each set into sets with a connected inside and outside, whose slacks add up to its own."""
    pieces, ends = [], _ends(links)
    for k in range(len(sets)):
        insides, customer_part, server_part = _label(ends, confined[k], sets[k])
        for inside in range(insides):
            if (customer_part == inside).any():
                outsides, _, outside_part = _label(ends, customer_part != inside, server_part != inside)
                for outside in range(outsides):
                    pieces.append(outside_part != outside)
    answer = np.empty((len(pieces), links.shape[1]), np.bool_)
    for k in range(len(pieces)):
        for server in range(links.shape[1]):
            answer[k, server] = pieces[k][server]
    return answer


@kernel
def _ends(links: Bools) -> Ints:
    """Each link's customer type and server type, a row for each link."""
    ends, count = np.empty((links.sum(), 2), np.int64), 0
    for customer in range(links.shape[0]):
        for server in range(links.shape[1]):
            if links[customer, server]:
                ends[count, 0], ends[count, 1] = customer, server
                count += 1
    return ends


@kernel
def _label(ends: Ints, customers: Bools, servers: Bools) -> tuple[int, Ints, Ints]:
    """Number the parts in the order of their first server types, by union-find."""
    parent, customer_part = np.arange(len(servers)), np.full(len(customers), -1)
    for link in range(len(ends)):
        customer, server = ends[link, 0], ends[link, 1]
        if customers[customer] and servers[server]:
            if customer_part[customer] < 0:
                customer_part[customer] = server  # for now, any server type of its part
            one, other = _root(parent, server), _root(parent, customer_part[customer])
            parent[max(one, other)] = min(one, other)
    count, server_part = 0, np.full(len(servers), -1)
    for server in range(len(servers)):
        if parent[server] != server:
            server_part[server] = server_part[parent[server]]
        elif servers[server]:
            server_part[server], count = count, count + 1
    for customer in range(len(customers)):
        if customer_part[customer] >= 0:
            customer_part[customer] = server_part[customer_part[customer]]
    return count, customer_part, server_part


@inlined
def _root(parent: Ints, server: int) -> int:
    while parent[server] != server:
        parent[server] = parent[parent[server]]
        server = parent[server]
    return server
