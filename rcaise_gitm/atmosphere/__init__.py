"""A run's air at any place, from the ground to the exosphere, with its uncertainty. No MPI."""
