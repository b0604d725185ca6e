"""From a mission profile to counted cycles, damage and life."""
