"""The names by which people know the formulations."""

import re
import unicodedata

LABELS = {
    "kazavchinskii-1958": "Kazavchinskii and Katkhe, 1958",
    "mayinger-1962": "Mayinger et al., 1962",
    "ifc-1967": "IFC-67",
    "keenan-1969": "Keenan et al., 1969",
    "haar-1984": "Haar et al., 1984",
    "meyer-pittroff-1973": "Meyer-Pittroff and Grigull, 1973",
    "iaps-1975-viscosity": "IAPS viscosity, 1975",
    "iaps-1977-industrial": "IAPS industrial conductivity, 1977",
    "iaps-1977-scientific": "IAPS scientific conductivity, 1977",
    "iaps-1985-viscosity": "IAPS viscosity, 1985",
    "iapws-1998-industrial": "IAPWS industrial conductivity, 1998",
    "iapws-1998-scientific": "IAPWS scientific conductivity, 1998",
    "iapws-1995": "IAPWS-95",
    "iapws-if97": "IAPWS-IF97",
    "span-wagner-1996": "Span and Wagner, 1996",
}
"""The short name of each id."""

_OTHER_NAMES = {
    "kazavchinskii-1958": ("Kazavchinskii", "Kazavchinskii-Katkhe"),
    "mayinger-1962": ("Mayinger", "MST", "MST-1962"),
    "ifc-1967": ("IFC-67", "1967 IFC"),
    "keenan-1969": ("Keenan", "KKHM", "KKHM-1969", "Keenan-Keyes-Hill-Moore"),
    "haar-1984": ("Haar", "HGK", "HGK-1984", "Haar-Gallagher-Kell", "IAPS-84", "IAPS-1984", "NBS/NRC"),
    "meyer-pittroff-1973": ("Meyer-Pittroff", "Meyer-Pittroff-Grigull"),
    "iapws-1995": ("Wagner-Pruss", "Wagner-Pruss-2002"),
    "iapws-if97": ("IF97", "IF-1997", "IAPWS-97", "IAPWS-1997"),
    "span-wagner-1996": ("Span-Wagner", "SW96"),
}


def name_key(name: object) -> str:
    """A name in lower case, without punctuation, spaces and the words "and" and "et al."."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", str(name)).casefold())
    return "".join(word for word in words if word not in ("and", "et", "al"))


_BY_NAME = {name_key(name): id for id, label in LABELS.items() for name in (id, label, *_OTHER_NAMES.get(id, ()))}


def formulation_named(name: object) -> str | None:
    """The id of the formulation that a name stands for.

    Args:
        name: An id, a label or another usual name. Case, spaces and punctuation are ignored.

    Returns:
        The id, or None if the name is not known.

    Examples:
        >>> formulation_named("IF97"), formulation_named("ifc 67"), formulation_named("IAPWS")
        ('iapws-if97', 'ifc-1967', None)
    """
    return _BY_NAME.get(name_key(name))
