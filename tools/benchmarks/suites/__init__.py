"""One file for each suite of tools/bench."""
