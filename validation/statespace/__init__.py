"""The p-T plane: its saturation line, its regions, and the sets of states at which models are evaluated."""
