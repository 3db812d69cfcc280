"""Still figures. The Review page, saved pictures and the report all draw these."""
