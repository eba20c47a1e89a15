"""The air of a transition, worked out from its blocks: its openings, its ports, its sections and its faults."""
