"""From a device and its load to losses, junction temperature and life."""
