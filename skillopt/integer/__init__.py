"""The Pyomo models, and the one adapter to HiGHS."""
