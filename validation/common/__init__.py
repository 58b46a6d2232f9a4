"""What every part needs: observations, units, conventions, reference states and differences."""
