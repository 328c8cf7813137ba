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
_FILLER = re.compile("coords?|coordinates?|pos|position|deg|degrees|km|m")


def find_roles(header: list[str]) -> dict[str, list[int]]:
    """The columns that claim each role, ignoring case, units and words like "coord"."""
    roles: dict[str, list[int]] = {}
    for column, title in enumerate(header):
        bare = re.sub(r"[(\[].*?[)\]]|(?<=[xyz])(?=coord|pos)", " ", title[:100].lower())
        words = [word for word in re.findall(r"[^\W_]+|^#$", bare) if not _FILLER.fullmatch(word)]
        if len(words) == 2 and re.fullmatch(f"{_ROLES['name']}|node|customer|point", words[0]):
            del words[0]  # "city id", "stop_lat"
        for role, spellings in _ROLES.items():
            if len(words) == 1 and re.fullmatch(spellings, words[0]):
                roles.setdefault(role, []).append(column)
    return roles


def names_coordinates(cells: list[str]) -> bool:
    roles = find_roles(cells).keys()
    return roles >= {"x", "y"} or roles >= {"latitude", "longitude"}
