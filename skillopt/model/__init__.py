"""What a service system is: types, distributions, units and targets."""
