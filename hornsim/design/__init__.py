"""From analysis to design: a starting horn, goals, the search for them, and machining errors."""
