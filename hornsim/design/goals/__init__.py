"""Goals: the goal file, and how a feed stands against it."""
