"""The clock, compiled code and worker processes. Nothing here knows about graphs."""
