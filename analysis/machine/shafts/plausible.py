"""Question the figures of a shaft that cannot be meant. They are nearly always in another unit."""

from analysis.errors import InputError, Notice
from analysis.machine.shafts.section import size_of_mm
from analysis.machine.shafts.shaft import Shaft, sections_of

# No material reaches these: carbon fibre bears 7000 MPa, and diamond has 1200 GPa.
_MOST = {
    "allowable_stress_mpa": (1e4, "Pa"),
    "allowable_shear_mpa": (1e4, "Pa"),
    "yield_mpa": (1e4, "Pa"),
    "youngs_modulus_gpa": (1500, "MPa"),
    "shear_modulus_gpa": (1500, "MPa"),
}
# Balsa is ten times as dense, and lead has 11 in g/cm³.
_LIGHTEST_KG_M3 = 25
# A watch's arbor is this long, and most shafts are shorter in metres.
_SHORTEST_MM = 4


def require_plausible(shaft: Shaft) -> None:
    for key, (most, likely) in _MOST.items():
        if (value := getattr(shaft, key) or 0) > most:
            unit = "Pa" if value > 1e4 * most else likely
            raise InputError(
                f"{key} = {value:g} is more than any material has. If {unit} is meant, write "
                f'{key} = "{value:g} {unit}".'
            )


def doubts(shaft: Shaft) -> list[Notice]:
    sizes_mm = [size for section in sections_of(shaft) if (size := size_of_mm(section))]
    found = []
    if shaft.length_mm < _SHORTEST_MM or shaft.length_mm < max(sizes_mm, default=0) / 10:
        found.append(
            f"The shaft is only {shaft.length_mm:g} mm long. If metres are meant, write its "
            f'lengths and places like "{shaft.length_mm:g} m".'
        )
    elif sizes_mm and min(sizes_mm) < min(1, shaft.length_mm / 1000):
        found.append(
            f"A section is only {min(sizes_mm):g} mm across. If metres are meant, write "
            f'"{min(sizes_mm):g} m".'
        )
    if 0 < shaft.density_kg_m3 < _LIGHTEST_KG_M3:
        found.append(
            f"density_kg_m3 = {shaft.density_kg_m3:g} is lighter than any solid, which makes the "
            f'critical speed too high. Write "{shaft.density_kg_m3:g} g/cm3" if that is meant.'
        )
    if shaft.safety_factor and shaft.safety_factor < 1:
        found.append("A safety_factor under 1 allows more than the yield stress. Check it.")
    return [Notice("implausible", message) for message in found]
