"""The Monitor page: hours of any device, and the times of flight of a time-domain one."""
