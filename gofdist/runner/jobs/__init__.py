"""Jobs: their tasks, how those reach a scheduler, their progress and their status."""
