"""The written manual, shipped so that an installed copy can build the site."""
