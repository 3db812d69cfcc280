"""Kalman regression: removing the body's own rhythms from each channel as samples arrive."""
