"""Common dielectrics by name."""

from hornsim.geometry.pieces import Filling
from hornsim.reading.quantities import METALS
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word

FILLING_KEYS = ("material", "eps_r", "loss_tangent")
MOST_EPS_R = 1000
# Nominal, near 10 GHz and at room temperature. Real stock varies with its grade, density, moisture and frequency.
DIELECTRICS = {
    "air": Filling(1.0, 0.0),
    "foam": Filling(1.05, 2e-4),
    "ptfe": Filling(2.05, 2e-4),
    "polypropylene": Filling(2.25, 3e-4),
    "hdpe": Filling(2.32, 3e-4),
    "polystyrene": Filling(2.54, 4e-4),
    "rexolite": Filling(2.53, 5e-4),
    "polycarbonate": Filling(2.8, 6e-3),
    "mylar": Filling(3.1, 6e-3),
    "peek": Filling(3.2, 4e-3),
    "fused_silica": Filling(3.8, 1e-4),
    "alumina": Filling(9.8, 2e-4),
    "silicon": Filling(11.7, 2e-4),
}
_OTHER_NAMES = {"teflon": "ptfe", "polyethylene": "hdpe", "fused_quartz": "fused_silica", "vacuum": "air"}


def read_filling(fields: MappingReader) -> Filling:
    """The dielectric that a block's keys give, or air. A number overrules the named material's own."""
    word = plain_word(fields.text("material")) if "material" in fields else "air"
    if word in ("metal", "aluminum", *map(plain_word, METALS)):
        cure = "write metal: true in a part, and name the horn's metal under conductivity"
        fields.fail(f"material names a dielectric, and {word} is not one; {cure}", "material")
    named = DIELECTRICS[_OTHER_NAMES.get(word) or fields.choice("material", tuple(DIELECTRICS), "air")]
    return Filling(
        fields.number("eps_r", 1, MOST_EPS_R, named.eps_r), fields.number("loss_tangent", 0, 1, named.loss_tangent)
    )
