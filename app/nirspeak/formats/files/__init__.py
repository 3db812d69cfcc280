"""Text, tables and whole files, whatever they hold."""
