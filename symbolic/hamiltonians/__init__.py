"""From a disease's transitions to its Hamiltonian and Hamilton's equations."""
