"""The form for each kind of recipe."""

from collections.abc import Sequence

from emissa.app.drafts import Draft
from emissa.app.gui.forms.batch import BatchForm
from emissa.app.gui.forms.curtain import AlbedoForm, ArealDensityForm, ScatterometerForm
from emissa.app.gui.forms.emissometer import EmissometerForm
from emissa.app.gui.forms.form import Form
from emissa.app.gui.forms.handheld import HandheldForm
from emissa.app.gui.forms.layers import InverseForm, SlabForm
from emissa.app.gui.forms.lorentz import LorentzForm
from emissa.app.gui.forms.medium import MediumForm
from emissa.app.gui.forms.receivers import CavityForm, ColumnForm, FinForm
from emissa.app.gui.forms.spectrometer import SpectrometerForm
from emissa.app.gui.forms.spheres import BedForm, ParticleForm
from emissa.app.recipes.schema import FORMAT

GROUPS: dict[str, dict[str, type[Form]]] = {
    "Measurement": {
        "spectrometer": SpectrometerForm,
        "emissometer": EmissometerForm,
        "handheld": HandheldForm,
        "scatterometer": ScatterometerForm,
        "albedo": AlbedoForm,
        "areal-density": ArealDensityForm,
        "batch": BatchForm,
    },
    "Model": {
        "lorentz": LorentzForm,
        "effective-medium": MediumForm,
    },
    "Scattering": {"slab": SlabForm, "iad": InverseForm, "particle": ParticleForm, "bed": BedForm},
    "Receiver": {"fin-array": FinForm, "gas-column": ColumnForm, "gas-receiver": CavityForm},
}
FORMS = {kind: form for group in GROUPS.values() for kind, form in group.items()}


def blank_draft(kind: str, name: str, sample: Sequence[Draft] = ()) -> Draft:
    form = FORMS[kind]
    return (
        {"format": FORMAT, "kind": kind, "name": name}
        | form.BLANK
        | (form.measured(sample) if sample else {})
    )
