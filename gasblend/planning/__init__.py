"""A planner's questions, each a scan over a network: hosting capacity and outages."""
