"""Mode matching of a transition's prisms, whose modes come from finite elements across the axis."""
