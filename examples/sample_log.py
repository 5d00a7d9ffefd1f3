"""Write calls.csv, a made-up log of three days, and forecast.csv for a fourth, into the current folder."""

import numpy as np
import pandas as pd

HANDLE = {"Billing": 200, "Repairs": 330, "Sales": 260}  # seconds
SHARES = [0.5, 0.3, 0.2]
TEAMS = [(["Billing", "Sales"], 9), (["Billing", "Repairs"], 8), (["Repairs", "Sales"], 5)]
PATIENCE = 240
HALF_HOURS = np.arange(18, 34) * 1800  # 09:00 to 17:00
CALLS = 105 + 35 * np.sin(np.linspace(0, 3 * np.pi, len(HALF_HOURS)))

random = np.random.default_rng(1)
skills = [own for own, size in TEAMS for _ in range(size)]
free_at, rows = np.zeros(len(skills)), []
for day in range(3):
    starts = np.repeat(86400 * day + HALF_HOURS, random.poisson(CALLS))
    for arrived in np.sort(starts + random.uniform(0, 1800, len(starts))):
        queue = random.choice(list(HANDLE), p=SHARES)
        agent = min((k for k, own in enumerate(skills) if queue in own), key=lambda k: free_at[k])
        answered, gives_up = max(arrived, free_at[agent]), arrived + random.exponential(PATIENCE)
        if gives_up < answered:
            rows.append((arrived, queue, "", np.nan, gives_up))
        else:
            free_at[agent] = answered + random.gamma(2, HANDLE[queue] / 2)
            rows.append((arrived, queue, f"agent{agent + 1}", answered, free_at[agent]))

log = pd.DataFrame(rows, columns=["Received", "Queue", "Agent", "Answered", "Hangup"])
for column in ("Received", "Answered", "Hangup"):
    log[column] = pd.to_datetime(log[column].round(), unit="s", origin="2025-03-17")
forecast = pd.DataFrame(np.outer(1.1 * CALLS, SHARES).round().astype(int), columns=list(HANDLE))
forecast.insert(0, "Start", pd.to_datetime(HALF_HOURS, unit="s", origin="2025-03-20"))
for name, table in (("calls.csv", log), ("forecast.csv", forecast)):
    table.to_csv(name, index=False, mode="x")  # never over a file of yours
    print(f"Wrote {name}, with {len(table):,} rows.")
