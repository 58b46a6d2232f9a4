"""A user's model, as it was when release 0.3 wrote scores-3-models.json with:

rahmentafel validate --only-models --fluid water --model models_3.py:Steam --data measurements-1.csv --out report
"""

import os

from CoolProp.CoolProp import PropsSI

FAULT = float(os.environ.get("PLANTED_FAULT", "1"))


class Steam:
    def density(self, pressure, temperature):
        return PropsSI("D", "P", pressure, "T", temperature, "IF97::Water")

    def enthalpy_tx(self, temperature, quality):
        return FAULT * PropsSI("H", "T", temperature, "Q", quality, "IF97::Water")

    def vapour_pressure(self, temperature):
        return PropsSI("P", "T", temperature, "Q", 0, "IF97::Water")
