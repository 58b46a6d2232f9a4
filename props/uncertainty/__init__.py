"""The uncertainties that today's standards state for themselves."""
