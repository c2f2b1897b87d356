"""Starting, joining and securing clusters, on this machine or through a queueing system."""
