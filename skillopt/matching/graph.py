"""Connectivity of a skill graph: a boolean array with a row per customer type."""

from typing import NamedTuple

import numpy as np

from skillopt.arrays import Bools, Ints
from skillopt.compiled import kernel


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
    return ~(~servers @ links.T)


def components(links: Bools, customers: Bools | None = None, servers: Bools | None = None) -> list[Part]:
    """The connected parts among the chosen types. Customer types without a server are in none."""
    customers = np.ones(links.shape[0], bool) if customers is None else customers
    servers = np.ones(links.shape[1], bool) if servers is None else servers
    count, customer_part, server_part = _label(np.ascontiguousarray(links), customers, servers)
    return [Part((customer_part == k).nonzero()[0], (server_part == k).nonzero()[0]) for k in range(count)]


def pools_of(links: Bools, customers: Bools, servers: Bools) -> list[Part]:
    """The connected parts that have both customers and servers."""
    return [part for part in components(links, customers, servers) if len(part.customers)]


@kernel
def cuts_in_two(links: Bools, sets: Bools, confined: Bools) -> Bools:
    """For each set of server types, whether its inside and its outside are each connected."""
    answer = np.zeros(len(sets), np.bool_)
    for k in range(len(sets)):
        if _label(links, confined[k], sets[k])[0] == 1:
            answer[k] = _label(links, ~confined[k], ~sets[k])[0] == 1
    return answer


@kernel
def _label(links: Bools, customers: Bools, servers: Bools) -> tuple[int, Ints, Ints]:
    customer_part = np.full(len(customers), -1)
    server_part = np.full(len(servers), -1)
    stack = np.empty(len(servers), np.int64)
    count = 0
    for root in range(len(servers)):
        if not servers[root] or server_part[root] >= 0:
            continue
        server_part[root], stack[0], height = count, root, 1
        while height:
            height -= 1
            server = stack[height]
            for customer in range(len(customers)):
                if links[customer, server] and customers[customer] and customer_part[customer] < 0:
                    customer_part[customer] = count
                    for other in range(len(servers)):
                        if links[customer, other] and servers[other] and server_part[other] < 0:
                            server_part[other], stack[height] = count, other
                            height += 1
        count += 1
    return count, customer_part, server_part
