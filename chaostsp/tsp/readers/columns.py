"""What a table's header says that its columns hold."""

import re

_ROLES = {
    "x": "x|easting|east",
    "y": "y|northing|north",
    "z": "z",
    "latitude": "lat|latitude|latitud|breite|breitengrad",
    "longitude": "lon|long|lng|longitude|longitud|länge|längengrad",
    "number": "id|no|nr|n|number|index|node|#",
    "name": "name|city|town|place|label|location|site|stop",
}
_QUALIFIABLE = "x|y|z|lat|latitude|lon|lng|longitude|id|name"
"""These words keep their meaning beside others, as in utm_x and decimalLatitude."""


def find_roles(header: list[str]) -> dict[str, list[int]]:
    """The columns that claim each role. One called just that comes before those that qualify it."""
    plain: dict[str, list[int]] = {}
    qualified: dict[str, list[int]] = {}
    for column, title in enumerate(header):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:100]).lower()
        bare = re.sub(r"[(\[].*?[)\]]|(?<=[xyz])(?=coord|pos)", " ", spaced)
        words = re.findall(r"[^\W_]+|^#$", bare)
        if len(words) > 3:
            continue
        for role, spellings in _ROLES.items():
            for word in filter(re.compile(spellings).fullmatch, words):
                if len(words) == 1 or re.fullmatch(_QUALIFIABLE, word):
                    (plain if len(words) == 1 else qualified).setdefault(role, []).append(column)
    return qualified | plain


def names_coordinates(cells: list[str]) -> bool:
    roles = find_roles(cells)
    pairs = (("x", "y"), ("latitude", "longitude"))
    return any(a in roles and b in roles and roles[a] != roles[b] for a, b in pairs)
