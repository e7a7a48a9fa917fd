"""Take dropped files, folders and recipes into a project."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from emissa.app.batch.methods import kept_by_methods
from emissa.app.drafts import Draft, files_in
from emissa.app.emissometer.proposal import is_blackbody
from emissa.app.exporting.results import written_tables
from emissa.app.files import absolute
from emissa.app.layouts import Layouts, remembered, with_layouts
from emissa.app.project import Calculation, Project
from emissa.app.proposals import is_spectral, propose
from emissa.app.recipes.inputs import SIGNAL, Progress, choose_spectrum
from emissa.app.recipes.schema import FileSource
from emissa.app.recipes.storage import load_recipe, recipe_draft
from emissa.app.spectrometer.proposal import complete, holds_a_sample
from emissa.instruments.errors import InputError
from emissa.instruments.formats import read_file
from emissa.instruments.spectrum import SpectrumFile
from emissa.reduction.log import Log

MOST_FILES = 5000
_NEVER_SPECTRA = {
    ".png",
    ".jpg",
    ".jpeg",
    ".svg",
    ".pdf",
    ".json",
    ".md",
    ".docx",
    ".ini",
    ".db",
    ".lnk",
    ".emissa",
    ".emissa-method",
}


@dataclass
class Intake:
    recipes: dict[Path, Draft] = field(default_factory=dict)
    new: list[SpectrumFile] = field(default_factory=list)
    known: list[SpectrumFile] = field(default_factory=list)
    """The files that the project already had."""
    kept: dict[Path, bytes] = field(default_factory=dict)
    problems: list[InputError] = field(default_factory=list)


def spectra_under(top: Path) -> list[Path]:
    return [path for path in _folder_files(top, lambda step: None) if path.suffix.lower() != ".toml"]


def _folder_files(top: Path, progress: Progress) -> list[Path]:
    """What could be a spectrum or a recipe, at any depth. Results that were exported there are left out."""
    found: list[Path] = []
    for folder, subfolders, names in os.walk(top):
        progress(Path(folder).name)
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        results = written_tables(Path(folder))
        if results and any(name.endswith(".toml") and name != "recipe.toml" for name in names):
            results.append(Path(folder, "recipe.toml"))
        paths = (Path(folder, name) for name in sorted(names) if not name.startswith((".", "~$")))
        found += [path for path in paths if path.suffix.lower() not in _NEVER_SPECTRA and path not in results]
        if len(found) > MOST_FILES:
            raise InputError(
                f"The folder holds over {MOST_FILES:,} files.", "Add one of its parts.", file=top
            )
    return found


def read_paths(paths: Sequence[Path], known: Sequence[Path], progress: Progress) -> Intake:
    """Read what was dropped. A file that cannot be read is noted, and the rest go on."""
    intake = Intake()
    files: list[Path] = []
    for path in map(absolute, paths):
        try:
            if not (found := _folder_files(path, progress) if path.is_dir() else [path]):
                raise InputError(
                    "The folder holds no spectra.", "Choose the folder with the raw files.", file=path
                )
            files += found
        except InputError as error:
            intake.problems.append(error)
    for path in dict.fromkeys(files):
        progress(path.name)
        try:
            if path.suffix.lower() == ".toml":
                intake.recipes[path] = {"name": path.stem} | recipe_draft(load_recipe(path))
                intake.kept |= kept_by_methods(intake.recipes[path])
            elif path not in known:
                intake.new.append(read_file(path))
        except InputError as error:
            intake.problems.append(error)
    for path in known if intake.new else ():
        progress(path.name)
        with suppress(InputError):  # its calculation reports it
            intake.known.append(read_file(path))
    return intake


def _as_explained(file: SpectrumFile, settings: Draft) -> SpectrumFile:
    """The file with only the spectrum that its remembered settings choose."""
    try:
        source = FileSource.model_validate({"file": file.path} | settings)
        return replace(file, spectra=(choose_spectrum(file, source, SIGNAL, Log()),)) if settings else file
    except InputError:  # its calculation reports it
        return file


def _free_files(
    known: Sequence[SpectrumFile], kept: Sequence[Calculation], untouched: Sequence[Calculation]
) -> list[SpectrumFile]:
    """The earlier files that new proposals may use: those of the untouched ones, and calibrations."""
    free = {path for calculation in untouched for path in files_in(calculation.draft)}
    foreign = {path for c in kept if c.draft["kind"] != "spectrometer" for path in files_in(c.draft)}

    def is_calibration(file: SpectrumFile) -> bool:
        return is_spectral(file) and (is_blackbody(file) or not holds_a_sample(file))

    return [
        file for file in known if file.path in free or (file.path not in foreign and is_calibration(file))
    ]


def _with_proposals(project: Project, intake: Intake, layouts: Layouts) -> Project:
    """Propose afresh what the user has not touched, and only fill the empty roles of the rest."""
    in_recipes = {path for draft in intake.recipes.values() for path in files_in(draft)}
    new = [file for file in intake.new if file.path not in in_recipes]
    if not new:
        return project
    settings = {file.path.as_posix(): remembered(file, layouts) for file in (*intake.known, *new)}
    new, known = (
        [_as_explained(file, settings[file.path.as_posix()]) for file in files]
        for files in (new, intake.known)
    )
    readable = {file.path for file in known}
    untouched = [c for c in project.calculations if c.proposed and readable.issuperset(files_in(c.draft))]
    kept = [c for c in project.calculations if c not in untouched]
    pool = _free_files(known, kept, untouched)
    identities = {(c.draft["kind"], c.sample): c.identity for c in untouched}
    spectral = [file for file in new if is_spectral(file)]
    fresh_settings = {file.path.as_posix(): settings[file.path.as_posix()] for file in new}
    calculations = [
        replace(c, draft=with_layouts(complete(c.draft, known, spectral), fresh_settings)) for c in kept
    ]
    for draft in propose([*pool, *new]):
        fresh = Calculation(with_layouts(draft, settings), proposed=True, confirmed=False)
        calculations.append(
            replace(fresh, identity=identities.pop((draft["kind"], fresh.sample), fresh.identity))
        )
    return Project(tuple(sorted(calculations, key=lambda c: c.identity)), tuple(project.files), project.kept)


def with_intake(project: Project, intake: Intake, layouts: Layouts) -> Project:
    project = _with_proposals(project, intake, layouts)
    for draft in intake.recipes.values():
        if all(calculation.draft != draft for calculation in project.calculations):
            project = project.with_calculation(Calculation(draft))
    files = dict.fromkeys([*project.added_files, *(file.path for file in intake.new)])
    return replace(project, added_files=tuple(files), kept={**intake.kept, **project.kept})
