"""Reference archive and test bench for the classic property data of water, steam and CO2.

Import the part you need: ``from rahmentafel import archive, props, validation``.
"""

from . import _moved

__version__ = "0.3.1"

_moved.install()
