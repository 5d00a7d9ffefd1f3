"""Results to draw, made once for all the tests of plots and pages."""

from functools import cache

import numpy as np

import skillopt
from tests.systems import band, shipped, sparse_graph

EVEN = {"mix": {"theta": {"s1": 1, "s2": 1, "s3": 1}}}
UNATTAINABLE = {"mix": {"theta": {"s1": 1, "s2": 2, "s3": 3}}}
AWKWARD = ["$x_1^$ \\$", "_hidden", "<script>alert(1)</script>", "日本語 \x1b[31m\n", "=1+1", "NA", "010"]


def named_model(customers, teams, links, **keys):
    random = np.random.default_rng(0)
    times, rates = random.uniform(2, 6, links.shape).round(1), random.uniform(1, 5, len(links)).round(1)
    return skillopt.load(
        {
            "customers": {name: {"rate": rates[c], "patience": 8} for c, name in enumerate(customers)},
            "servers": {
                name: {"serves": {customers[c]: times[c, s] for c in links[:, s].nonzero()[0]}}
                for s, name in enumerate(teams)
            },
            "target": {"wait": 0.5},
        }
        | keys
    )


@cache
def model(size):
    if size == "small":
        return shipped("example1", EVEN)
    if size == "classes":
        return shipped("example2", {"shrinkage": 0.3})
    if size == "awkward":
        return named_model(AWKWARD, AWKWARD, band(len(AWKWARD)), name="<b>R&D</b>")
    if size == "long":
        customers = [f"Mortgage and home insurance enquiries, Northern region {k}" for k in range(30)]
        teams = [f"WORLDWIDE MEMBER SUPPORT {k} (Wolverhampton, weekday mornings)" for k in range(30)]
        return named_model(customers, teams, band(30), method="entropy")
    names, links = [f"type {k}" for k in range(200)], sparse_graph(np.random.default_rng(0), 200, 200)
    beta = dict(zip(names, (links / 6).T @ np.ones(200), strict=True))
    changes = {f"customers.{name}.rate": 3 for name in names}
    return named_model(
        names, names, links, method="entropy", rounding="nearest", mix={"beta": beta}
    ).with_changes(changes)


@cache
def designed(size):
    return skillopt.design(model(size))


@cache
def simulated(size):
    return skillopt.simulate(model(size), designed(size).staff, customers=100_000, replications=2)
