"""What can be scored: formulations, users' functions and libraries."""
