"""A user's model, as it was when release 0.2 wrote scores-2-models.json with:

rahmentafel validate --only-models --fluid water --model models_2.py:Steam --data measurements-1.csv --out report
"""

import os

from CoolProp.CoolProp import PropsSI

FAULT = float(os.environ.get("PLANTED_FAULT", "1"))


class Steam:
    def density(self, pressure, temperature):
        return PropsSI("D", "P", pressure, "T", temperature, "IF97::Water")

    def speed_of_sound(self, pressure, temperature):
        return FAULT * PropsSI("A", "P", pressure, "T", temperature, "IF97::Water")

    def temperature(self, pressure, enthalpy):
        return PropsSI("T", "P", pressure, "H", enthalpy, "IF97::Water")

    def vapour_pressure(self, temperature):
        return PropsSI("P", "T", temperature, "Q", 0, "IF97::Water")
