"""SAP2000's text export of a frame model, translated to the rows of a deck with SAP2000's defaults."""

from __future__ import annotations

from fea.errors import Location
from fea.model import language
from fea.model.build.whole import build_model, raise_errors
from fea.model.model import Model
from fea.readers.s2k.cases import add_cases
from fea.readers.s2k.constraints import add_constraints
from fea.readers.s2k.flat import hold_in_plane
from fea.readers.s2k.frames import add_frames, read_frames
from fea.readers.s2k.joints import add_joints, read_joints
from fea.readers.s2k.loads import Patterns
from fea.readers.s2k.masses import add_joint_masses, read_mass_source
from fea.readers.s2k.meshing import cut_frames
from fea.readers.s2k.screening import screen
from fea.readers.s2k.translation import Translation
from fea.text.sap_tables import read_export
from fea.text.source import Files, Source

_FORCE_UNITS = {"kn": "kN", "kip": "kip", "kgf": "kgf", "tonf": "tonf", "ton": "tonf"}


def read_s2k(source: Source, files: Files) -> Model:
    job = Translation(read_export(source), files)
    screen(job)
    _add_headings(job)
    joints = read_joints(job)
    raise_errors(job.draft)
    frames = read_frames(job, joints)
    raise_errors(job.draft)
    cut_frames(job, joints, frames)
    mass = read_mass_source(job)
    add_frames(job, frames, mass)
    patterns = Patterns(job, joints, frames)
    add_joints(job, joints)
    add_joint_masses(job, joints, mass)
    add_constraints(job, joints)
    raise_errors(job.draft)
    add_cases(job, joints, patterns, mass)
    raise_errors(job.draft)
    hold_in_plane(job, joints)
    return build_model(job.draft)


def _add_headings(job: Translation) -> None:
    job.draft.add(language.MODEL, Location(job.draft.file), dimension="space", up="Z")
    control = job.export.first("PROGRAM CONTROL")
    if control and "CurrUnits" in control:
        units = [unit.strip() for unit in control.text("CurrUnits").split(",")]
        if len(units) < 2 or not all(units):
            raise control.fault('CurrUnits should read like "KN, m, C"', "CurrUnits")
        job.draft.add(language.UNITS, control, force=_FORCE_UNITS.get(units[0].lower(), units[0]), length=units[1])
    for entry in job.export.rows("PROJECT INFORMATION"):
        if entry.word("Item", "") == "model name" and "Data" in entry:
            job.draft.add(language.TITLE, entry, text=" ".join(entry.text("Data").split()))
