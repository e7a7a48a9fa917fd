"""Put an example's recipe and synthetic raw files on disk."""

from collections.abc import Callable
from pathlib import Path

from emissa.app.batch import example as batch
from emissa.app.curtain import examples as curtain
from emissa.app.emissometer import example as emissometer
from emissa.app.files import write_files
from emissa.app.fitting import examples as fitting
from emissa.app.handheld import example as handheld
from emissa.app.receivers.example import coating_files
from emissa.app.recipes.inputs import Inputs, Progress
from emissa.app.spectrometer import example as spectrometer
from emissa.app.transport import examples as transport
from emissa.instruments.errors import InputError
from emissa.resources import read_resource

_RAW_FILES: dict[str, Callable[[], dict[str, str]]] = {
    "spectrometer": spectrometer.example_files,
    "emissometer": emissometer.example_files,
    "handheld": handheld.example_files,
    "scatterometer": curtain.scatterometer_files,
    "albedo": curtain.albedo_files,
    "areal-density": curtain.areal_density_files,
    "batch": batch.example_files,
    "lorentz": fitting.lorentz_files,
    "effective-medium": fitting.bauxite_files,
    "slab": transport.slab_files,
    "iad": transport.measured_files,
    "particle": curtain.scatterometer_files,
    "bed": transport.bed_files,
    "fin-array": coating_files,
    "gas-column": dict[str, str],
    "gas-receiver": dict[str, str],
}
_COMPILED = ("iad", "bed")
_FURTHER_RECIPES = {"effective-medium": ("hsp",), "bed": ("sweep",), "gas-receiver": ("sweep",)}


def further_examples(folder: Path, kind: str) -> list[Path]:
    """The recipes that `write_example` puts beside the first."""
    return [folder / f"example-{name}.toml" for name in _FURTHER_RECIPES.get(kind, ())]


def write_example(folder: Path, kind: str = "spectrometer", progress: Progress | None = None) -> Path:
    """Write ``example.toml`` and ``raw/`` into `folder`, and return that recipe's path."""
    if kind not in _RAW_FILES:
        raise InputError(
            f"There is no example of the kind “{kind}”.", f"Use one of: {', '.join(_RAW_FILES)}."
        )
    if kind in _COMPILED:
        from emissa.app.transport.workers import compile_first  # numba is slow to import
        from emissa.models.transport.inverse import warm_up

        compile_first(warm_up, Inputs(progress))
    texts = {folder / "raw" / name: text for name, text in _RAW_FILES[kind]().items()}
    texts[folder / "example.toml"] = read_resource(f"examples/{kind}.toml")
    for path in further_examples(folder, kind):
        texts[path] = read_resource(f"examples/{path.name.replace('example', kind)}")
    for path in texts:
        if path.is_file() and b"synthetic" not in path.read_bytes()[:500].lower():
            raise InputError("The example would overwrite this file.", "Choose another folder.", file=path)
    write_files({path: text.encode() for path, text in texts.items()})
    return folder / "example.toml"
