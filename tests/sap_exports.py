"""Small SAP2000 exports for the tests, as mappings from a table's name to its rows. `|` parts rows."""

import re

import fea

E, G, A, I33, I22, J, LENGTH, WEIGHT, MASS = 2e8, 8e7, 0.02, 3e-4, 1e-4, 5e-5, 4.0, 78.0, 8.0
SECTIONS, CASES, STATIC = (
    "FRAME SECTION PROPERTIES 01 - GENERAL",
    "LOAD CASE DEFINITIONS",
    "CASE - STATIC 1 - LOAD ASSIGNMENTS",
)
FIXED = "U1=Yes U2=Yes U3=Yes R1=Yes R2=Yes R3=Yes"
SECTION = f"SectionName=S Material=C30/37 Shape=General Area={A} TorsConst={J} I33={I33} I22={I22} AS2=0 AS3=0"
PLAIN_CASE = "Case=P Type=LinStatic InitialCond=Zero"
XZ = {"ACTIVE DEGREES OF FREEDOM": "UX=Yes UY=No UZ=Yes RX=No RY=Yes RZ=No"}
# Along X, fixed at joint 1, with one empty pattern and its case.
CANTILEVER = {
    "PROGRAM CONTROL": 'ProgramName=SAP2000 Version=25.2.0 CurrUnits="KN, m, C"',
    "JOINT COORDINATES": f"Joint=1 CoordSys=GLOBAL XorR=0 Y=0 Z=0 | Joint=2 CoordSys=GLOBAL XorR={LENGTH} Y=0 Z=0",
    "CONNECTIVITY - FRAME": "Frame=1 JointI=1 JointJ=2 IsCurved=No",
    "FRAME SECTION ASSIGNMENTS": "Frame=1 AnalSect=S MatProp=Default",
    SECTIONS: SECTION,
    "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES": (
        f"Material=C30/37 UnitWeight={WEIGHT} UnitMass={MASS} E1={E} G12={G} U12=0.25 A1=1E-05"
    ),
    "JOINT RESTRAINT ASSIGNMENTS": f"Joint=1 {FIXED}",
    "LOAD PATTERN DEFINITIONS": "LoadPat=P SelfWtMult=0",
    CASES: PLAIN_CASE,
    STATIC: 'Case=P LoadType="Load pattern" LoadName=P LoadSF=1',
}
TIP_LOAD = {"JOINT LOADS - FORCE": "Joint=2 LoadPat=P CoordSys=GLOBAL F3=-10"}
MODAL = {
    CASES: f"{PLAIN_CASE} | Case=MODES Type=LinModal InitialCond=Zero",
    "CASE - MODAL 1 - GENERAL": "Case=MODES ModeType=Eigen MaxNumModes=12",
}
BENDING = 3 * E * I33 / LENGTH**3  # the tip's stiffness along Z
TIP_MASS = MASS * A * LENGTH / 2


def text_of(tables):
    lines = ["File C:\\models\\frame.s2k was saved on m/d/yy at h:mm:ss", " "]
    for name, rows in tables.items():
        if rows is not None:
            lines += [f'TABLE:  "{name}"', *(f"   {row.strip()}" for row in rows.split("|") if row.strip()), " "]
    return "\n".join([*lines, "END TABLE DATA", ""])


def saved(folder, *changes, name="model.s2k", base=CANTILEVER):
    tables = dict(base)
    for change in changes:
        tables |= change
    (folder / name).write_text(text_of(tables), encoding="utf-8", newline="\r\n")
    return folder / name


def solved(folder, *changes):
    return fea.run(fea.read(saved(folder, *changes)))


def with_case(case, *tables):
    """A dynamic case `D` beside the static and the modal one."""
    added = {CASES: f"{MODAL[CASES]} | Case=D ModalCase=MODES {case}"}
    return MODAL | TIP_LOAD | XZ | added | {name: rows for table in tables for name, rows in table.items()}


_SPLINTERS = (
    "",
    "0",
    "-1",
    "1e49",
    "1e-49",
    "0,5",
    "1.5.2",
    '"',
    "=",
    " _",
    "\n",
    "Yes",
    "No",
    "nan",
    "2",
    "1",
    "é",
    "*",
)


def edited(text, random):
    """The text after one to three slips of the hand."""
    for _ in range(random.randint(1, 3)):
        lines, kind = text.split("\n"), random.randrange(7)
        words = list(re.finditer(r'[^\s="]+', text))
        if not words:
            break
        word, k = random.choice(words), random.randrange(len(lines))
        if kind == 0:
            text = "\n".join(lines[:k] + lines[k + 1 :])
        elif kind == 1:
            text = "\n".join([*lines[:k], random.choice(lines), *lines[k:]])
        elif kind == 2:
            place = random.randrange(len(text))
            text = text[:place] + random.choice(_SPLINTERS) + text[place + random.randrange(3) :]
        else:
            values = [each for each in words if text[each.start() - 1] == "="]
            word = random.choice(values) if values and kind > 3 else word
            new = random.choice(_SPLINTERS) if kind % 2 else random.choice(values or words)[0]
            text = text[: word.start()] + new + text[word.end() :]
    return text
