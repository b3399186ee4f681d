"""The network as a graph, and the checks of its slacks, directions and supplies."""
