"""The words of headers and labels, in lower case and without punctuation."""

import re
import unicodedata

from rahmentafel.schemas import QUANTITIES

WORD = re.compile(r"[^\W_]+|[±%‰]")


def words_of(text: str) -> list[str]:
    return WORD.findall(unicodedata.normalize("NFKC", text).lower())


def _inverted(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


NAMES = (
    {name.replace("_", ""): name for name in QUANTITIES}
    | {"".join(words_of(quantity.label)): name for name, quantity in QUANTITIES.items()}
    | _inverted(
        {
            "temperature": "t temp temperatur température temperatura theta θ ϑ tsat ts boilingpoint "
            "boilingtemperature siedetemperatur frischdampftemperatur sättigungstemperatur",
            "pressure": "p pres press druck pression presión presion pressione pressão pabs absolutdruck "
            "frischdampfdruck",
            "density": "rho ρ ϱ dens dmass dichte densité densidad densità densidade massdensity massevolumique",
            "specific_volume": "v vol volume volumen vm volumemassique",
            "enthalpy": "h hmass enthalpie entalpía entalpia",
            "entropy": "s smass entropie entropía entropia",
            "internal_energy": "u umass intenergy innereenergie",
            "cp": "heatcapacity specificheat specificheatcapacity isobaricspecificheat isobaricspecificheatcapacity "
            "heatcapacityatconstantpressure specificheatatconstantpressure wärmekapazität",
            "cv": "isochoricspecificheat isochoricspecificheatcapacity heatcapacityatconstantvolume "
            "specificheatatconstantvolume heatcapacitycv specificheatcv specificheatcapacitycv",
            "speed_of_sound": "w c soundspeed soundspd soundvelocity velocityofsound sonicvelocity "
            "schallgeschwindigkeit vitesseduson",
            "joule_thomson": "jt mujt μjt",
            "compressibility_factor": "z compfactor",
            "second_virial": "b b2",
            "viscosity": "eta η mu μ visc dynamicviscosity dynviscosity dynvisc viskosität dynamischeviskosität "
            "viscosité viscositédynamique viscosidad",
            "thermal_conductivity": "lambda λ k conductivity thermcond thermalcond wärmeleitfähigkeit "
            "conductivitéthermique",
            "vapour_pressure": "psat ps pv pvap vaporpressure dampfdruck sättigungsdruck",
            "latent_heat": "hfg hlv hlg δhvap δvaph δhv dhvap deltahvap latent heatofvaporization heatofvaporisation "
            "heatofevaporation heatofvapor heatofvap verdampfungswärme verdampfungsenthalpie",
            "surface_tension": "surftension oberflächenspannung tensionsuperficielle tensiónsuperficial",
            "isobaric_expansivity": "expansivity thermalexpansivity volumeexpansivity expansioncoefficient "
            "thermalexpansion thermalexpansioncoefficient volumeexpansioncoefficient cubicexpansioncoefficient "
            "isobaricexpansioncoefficient volumetricexpansioncoefficient ausdehnungskoeffizient",
            "isothermal_compressibility": "isothermekompressibilität",
            "gibbs_energy": "gibbs gibbsfreeenergy gibbsfunction gmass freieenthalpie",
            "helmholtz_energy": "helmholtz helmholtzfreeenergy helmholtzfunction freieenergie",
            "kinematic_viscosity": "kinviscosity kinvisc kinematischeviskosität viscositécinématique",
            "thermal_diffusivity": "thermdiff temperaturleitfähigkeit diffusivitéthermique",
            "prandtl": "prandtlzahl prandtlno",
            "quality": "quality dryness drynessfraction steamquality vapourquality vaporquality vapourfraction "
            "vaporfraction vapourmassfraction vapormassfraction dampfgehalt titre calidad titolo",
        }
    )
)
"""What names a quantity by itself."""

WEAK_NAMES = _inverted(
    {
        "density": "d",
        "enthalpy": "i",
        "internal_energy": "energy",
        "latent_heat": "r l lv λ lambda",
        "speed_of_sound": "a",
        "joule_thomson": "μ mu δh",
        "isothermal_throttling": "δt",
        "thermal_conductivity": "κ kappa cond",
        "quality": "x q",
        "surface_tension": "σ sigma γ gamma",
        "isobaric_expansivity": "α alpha αv alphav αp alphap β beta",
        "isothermal_compressibility": "κt kappat kt βt betat",
        "gibbs_energy": "g",
        "helmholtz_energy": "f",
        "kinematic_viscosity": "ν nu v viscosity visc viskosität",
    }
)
"""What names a quantity only beside one of its units."""
WEAKER_NAMES = _inverted({"thermal_diffusivity": "a α alpha κ kappa"})
"""The second meanings of those."""

ENTHALPY_DIFFERENCES = ("dh", "δh", "deltah")
"""The latent heat, if the enthalpies of both phases beside it bear that out."""

QUALIFIERS = _inverted(
    {
        "liquid": "liq liquid flüssig flüssigkeit liquide líquido liquido",
        "vapour": "vap vapour vapor vapeur vapore",
        "gas": "gas gaseous",
        "water": "water wasser",
        "steam": "steam dampf wasserdampf",
        "h2o": "h2o",
        "co2": "co2 carbon dioxide",
        "saturated": "sat satd saturated saturation gesättigt siedend siedendes saturé saturée saturado",
        "change": "fg verdampfung evap evaporation vaporization vaporisation vapourisation vapourization",
        "gauge": "gauge gage ü",
        "absolute": "abs absolute",
        "plain": "exp expt experimental meas measured obs observed in of and the specific spec sp spez spezifische "
        "spezifisches molar mass pure dry mixture superheated compressed subcooled value values phase "
        "throttle main live",
    }
)
SUBSCRIPTS = {"l": "liquid", "v": "vapour", "f": "f", "g": "g"}

UNCERTAINTY = {
    "u",
    "uc",
    "ur",
    "unc",
    "uncert",
    "uncertainty",
    "sigma",
    "σ",
    "err",
    "error",
    "tol",
    "tolerance",
    "±",
    "sd",
}
KINDS_OF_UNCERTAINTY = {"expanded", "combined", "standard", "std", "abs", "absolute", "of", "in"}
COVERAGE_WORDS = {"expanded": 2.0, "standard": 1.0, "std": 1.0, "sd": 1.0, "sigma": 1.0, "σ": 1.0}
"""The coverage factors that words stand for. The first that a header has counts."""
RELATIVE = {"%": 0.01, "percent": 0.01, "pct": 0.01, "ppm": 1e-6, "‰": 1e-3, "fraction": 1.0}
DIFFERENCES = {"difference", "differences", "diff", "deviation", "deviations", "minus", "δ", "residual", "residuals"}

LABELS = {
    "origin": ("origin", "reference", "ref", "source", "doi", "observer", "author", "series"),
    "phase": ("phase", "state", "region", "zustand"),
    "fluid": (
        *("fluid", "workingfluid", "substance", "compound", "medium", "stoff", "chemical", "molecule", "refrigerant"),
        *("smiles", "canonicalsmiles", "inchi", "inchikey", "cas", "casrn", "casno", "casnumber", "iupac"),
    ),
    "evidence": ("evidence", "kind"),
    "temperature_scale": ("temperaturescale", "scale"),
    "zero": ("zero",),
}
"""The headers of columns that label rows."""
PARTS = ("component", "species", "komponente")
"""The headers of columns that give the substance, unless they name the parts of a plant."""

_PHASE_WORDS = _inverted(
    {
        "liquid": "l f liq liquid water subcooled compressed supercooled flüssig unterkühlt liquide líquido",
        "vapour": "v g vap vapour vapor gas gaseous steam superheated dampf gasförmig überhitzt heißdampf vapeur",
        "supercritical": "supercritical sc überkritisch",
        "saturated": "sat satd saturated saturation",
        "wet": "wet twophase 2phase mixture nassdampf",
        "plain": "fluid phase dry metastable and",
    }
)
_PRIMES = dict.fromkeys("'′’", "saturated liquid") | dict.fromkeys(("''", '"', "″", "′′"), "saturated vapour")


def phase_named(label: str) -> tuple[str | None, bool] | None:
    """What a label such as ``Sat. vapor`` says: the phase, or ``wet``, and whether it is saturated. None if unknown."""
    label = _PRIMES.get(label, label)
    words = words_of(re.sub(r"(?i)(two|2)[-_ ]phase", "twophase", label[:60]))
    if not words or not all(word in _PHASE_WORDS for word in words):
        return None
    said = {_PHASE_WORDS[word] for word in words}
    if "superheated" in words and {"liquid", "liq", "water"} & set(words):
        said.discard("vapour")
    if "wet" in said or {"liquid", "vapour"} <= said:
        return "wet", True
    phase = next((phase for phase in ("supercritical", "liquid", "vapour") if phase in said), None)
    return phase, "saturated" in said


def quantity_named(name: str) -> str | None:
    """The quantity that a name such as ``rho`` or ``Thermal conductivity`` stands for."""
    words = words_of(name)
    bare = [word for word in words if word not in ("specific", "molar", "absolute", "saturation")]
    quantity = NAMES.get("".join(words)) or NAMES.get("".join(bare))
    if quantity == "pressure" and "saturation" in words:
        return "vapour_pressure"
    return quantity if quantity in QUANTITIES else None
