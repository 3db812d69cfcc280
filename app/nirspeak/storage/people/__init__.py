"""What is kept between sessions: each participant's profile, and the operator's preferences."""
