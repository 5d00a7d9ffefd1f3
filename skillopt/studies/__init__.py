"""Many runs: sweeps, sensitivity, interval plans, and fitting a log."""
