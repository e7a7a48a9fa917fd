"""Dropped files, and the roles that are proposed for them."""

from pathlib import Path

import pytest

from emissa.app.drafts import entry_at, with_entry
from emissa.app.intake import read_paths, with_intake
from emissa.app.project import Calculation, Project
from emissa.app.recipes.storage import load_recipe, recipe_draft
from emissa.app.spectrometer.names import role_in_name
from support import NM, SIGNAL


def drop(*paths, project=None):
    project = project or Project()
    return with_intake(project, read_paths(paths, project.files, lambda step: None), {})


def files(bench, calculation, role, place=0, quantity="reflectance"):
    sources = entry_at(calculation.draft, (quantity, place, role)) or ()
    return [Path(source["file"]).relative_to(bench.folder).as_posix() for source in sources]


def write(bench, *names, x=NM):
    for level, name in enumerate(names, 1):
        bench.table(name, SIGNAL, level, x=x)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("2024-03-01 Zero line.asc", "zeroline"),
        ("0% baseline.csv", "zeroline"),
        ("Spectralon.txt", "reference"),
        ("spectralon99%.txt", "reference"),
        ("spectralon_2026-12-01.txt", "reference"),
        ("gold+ZnSe window.0", "window_reference"),
        ("quartz window.csv", "window"),
        ("black paint behind window.csv", "sample"),
        ("dark bauxite 2.csv", "sample"),
        ("SRS-99 certificate.txt", "reference_certificate"),
    ],
)
def test_roles_in_names(name, role):
    assert role_in_name(name) == role


def test_the_examples_raw_folder_gets_the_roles_of_its_recipe(example):
    [proposed] = drop(example.parent / "raw").calculations
    for found, written in zip(
        proposed.draft["reflectance"], recipe_draft(load_recipe(example))["reflectance"], strict=True
    ):
        assert found == {
            k: v for k, v in written.items() if isinstance(v, list) or k in ("protocol", "window_method")
        }


def test_samples_share_calibration_and_repeats_are_grouped(bench):
    write(bench, "zero.csv", "ref.csv", "CP_1.csv", "CP_2.csv", "HSP 30.csv", "HSP 70.csv")
    found = {
        c.sample: (files(bench, c, "sample"), files(bench, c, "reference"))
        for c in drop(bench.folder).calculations
    }
    assert found == {
        "CP": (["CP_1.csv", "CP_2.csv"], ["ref.csv"]),
        "HSP 30": (["HSP 30.csv"], ["ref.csv"]),
        "HSP 70": (["HSP 70.csv"], ["ref.csv"]),
    }


def test_two_days_are_not_mixed_but_two_instruments_are_joined(bench):
    for day in ("monday", "friday"):
        write(bench, f"{day}/uv/bed.csv", f"{day}/uv/ref.csv")
        write(bench, f"{day}/ir/bed.csv", f"{day}/ir/ref.csv", x=NM * 8)
    found = {
        c.sample: [files(bench, c, role, i) for i in (0, 1) for role in ("sample", "reference")]
        for c in drop(bench.folder).calculations
    }
    assert found == {
        f"bed, {day}": [[f"{day}/{part}/{name}.csv"] for part in ("uv", "ir") for name in ("bed", "ref")]
        for day in ("monday", "friday")
    }


def test_two_references_that_could_each_be_meant_are_left_to_the_user(bench):
    write(bench, "bed.csv", "ref white.csv", "ref grey.csv")
    assert files(bench, drop(bench.folder).calculations[0], "reference") == []


@pytest.mark.parametrize(
    "roles",
    [
        {"zeroline": "0%T baseline.csv", "reference": "100%T baseline.csv"},
        {"zeroline": "baseline.csv", "reference": "ref.csv"},
        {
            "zeroline": "ZL.csv",
            "reference": "Std.csv",
            "window": "quartz.csv",
            "window_reference": "ref+quartz.csv",
        },
    ],
)
def test_names_that_labs_use(bench, roles):
    for role, name in (roles | {"sample": "sand.csv"}).items():
        bench.table(name, SIGNAL, 0.001 if role == "zeroline" else len(name))
    [calculation] = drop(bench.folder).calculations
    assert {role: files(bench, calculation, role) for role in roles} == {
        role: [name] for role, name in roles.items()
    }


def test_later_files_fill_empty_roles_and_leave_the_users_choices(bench):
    write(bench, "bed.csv", "ref.csv", "zero.csv")
    [first] = drop(bench.folder / "bed.csv").calculations
    edited = Calculation(with_entry(first.draft, ("reflectance", 0, "reference"), 2.0))
    [after] = drop(bench.folder, project=Project((edited,))).calculations
    assert (
        files(bench, after, "zeroline") == ["zero.csv"] and after.draft["reflectance"][0]["reference"] == 2.0
    )


def test_one_bad_file_does_not_stop_the_rest(bench):
    write(bench, "bed.csv")
    intake = read_paths([bench.put("empty.csv", ""), bench.folder / "bed.csv"], [], lambda step: None)
    assert ([p.file.name for p in intake.problems], [f.path.name for f in intake.new]) == (
        ["empty.csv"],
        ["bed.csv"],
    )
