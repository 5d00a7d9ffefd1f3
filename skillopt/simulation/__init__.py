"""The FCFS-ALIS kernel, replications and confidence intervals."""
