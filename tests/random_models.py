"""Seeded models of no special shape, kept as data so that a test can change one and type it again."""

from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np

DOFS = ("ux", "uy", "uz", "rx", "ry", "rz")
FORCES = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
INTENSITIES = ("wx", "wy", "wz")
_OUT_OF_PLANE = {"uz", "rx", "ry", "Fz", "Mx", "My", "wz", "z", "gradient_z", "kz", "krx", "kry", "mz", "Jx", "Jy"}


@dataclass
class Member:
    i: int
    j: int
    section: str
    options: dict = field(default_factory=dict)
    material: str = "m"
    kind: str = "frame"


@dataclass
class Frame:
    """A model as data. Directions that a plane model lacks are left out when it is typed."""

    plane: bool = False
    up: str = "Y"
    nodes: dict = field(default_factory=dict)
    members: dict = field(default_factory=dict)
    materials: dict = field(default_factory=lambda: {"m": {"E": 2e8, "G": 8e7, "rho": 7.8, "alpha": 1.2e-5}})
    sections: dict = field(default_factory=dict)
    supports: dict = field(default_factory=dict)
    springs: dict = field(default_factory=dict)  # to the ground, by node
    masses: dict = field(default_factory=dict)
    loads: list = field(default_factory=list)  # (kind, target, options); a nodal load's kind is ""

    def deck(self, *analyses):
        def options(given):
            kept = {name: value for name, value in given.items() if not (self.plane and name in _OUT_OF_PLANE)}
            return " ".join(f"{name}={typed(value)}" for name, value in kept.items())

        blocks = {
            "NODES": [f"{n} {fields(xyz[: 2 if self.plane else 3])}" for n, xyz in self.nodes.items()],
            "MATERIALS": [f"{name} {options(given)}" for name, given in self.materials.items()],
            "SECTIONS": [f"{name} {options(given)}" for name, given in self.sections.items()],
            "ELEMENTS": [
                f"{e} {m.kind} {m.i} {m.j} {m.material} {m.section} {options(m.options)}"
                for e, m in self.members.items()
            ],
            "SUPPORTS": [f"{n} {held}" for n, held in self.supports.items()],
            "SPRINGS": [f"{n} {n} ground {options(given)}" for n, given in self.springs.items()],
            "MASSES": [f"{n} {options(given)}" for n, given in self.masses.items()],
            "LOADS": [f"{kind} {target} {options(given)}" for kind, target, given in self.loads],
            "ANALYSIS": analyses,
        }
        lines = [f"MODEL {'plane' if self.plane else 'space up=' + self.up}"]
        lines += [line for name, rows in blocks.items() if rows for line in (name, *rows)]
        return "\n".join(lines) + "\n"

    def length(self, element):
        member = self.members[element]
        return float(np.linalg.norm(self.nodes[member.j] - self.nodes[member.i]))

    def axes(self, element):
        """Rows are local x, y and z, worked out from the manual's rule and not by the program."""
        member = self.members[element]
        x = (self.nodes[member.j] - self.nodes[member.i]) / self.length(element)
        up = np.eye(3)["XYZ".index(self.up)]
        is_vertical = np.linalg.norm(np.cross(x, up)) < 1e-3
        if "orient" in member.options:
            z = np.cross(x, member.options["orient"])
        elif self.plane or (is_vertical and self.up == "Y"):
            z = np.array([0.0, 0.0, 1.0])
        else:
            z = np.cross(x, [1.0, 0.0, 0.0] if is_vertical else up)
        z = z / np.linalg.norm(z)
        y, roll = np.cross(z, x), np.radians(member.options.get("roll", 0.0))
        return np.array([x, np.cos(roll) * y + np.sin(roll) * z, np.cos(roll) * z - np.sin(roll) * y])


def typed(value):
    if isinstance(value, str | int):
        return str(value)
    return repr(float(value)) if np.ndim(value) == 0 else f"({fields(value)})"


def fields(values):
    return " ".join(map(typed, values))


def named(names, values):
    return dict(zip(names, values, strict=True))


def random_section(rng, shear=False):
    section = named(("A", "Iz", "Iy", "J"), rng.uniform(0.5, 2, 4) * (1e-2, 3e-4, 6e-5, 4e-5))
    return section | (named(("Asy", "Asz"), rng.uniform(1e-3, 4e-3, 2)) if shear else {})


def random_frame(seed, plane=False, up="Y", storeys=2):
    """Skew rigid-jointed storeys on fixed feet, under nodal loads. Ids are shuffled, and the lowest
    storey has two exactly vertical columns, one typed upward and one downward."""
    rng = np.random.default_rng(seed)
    frame = Frame(plane, up)
    corners = [(0, 0), (4, 0), (9, 0)] if plane else [(0, 0), (5, 0), (4, 4), (0, 3)]
    places = list(product(range(storeys + 1), range(len(corners))))
    ids = named(places, (rng.permutation(len(places)) * 3 + 2).tolist())
    for level, k in places:
        shift = rng.uniform(-0.6, 0.6, 3) * (1, 1, not plane) * (level > 1 or k > 1)
        xyz = np.array([corners[k][0], 3.0 * level, corners[k][1]]) + shift
        frame.nodes[ids[level, k]] = xyz if up == "Y" else xyz[[2, 0, 1]]
        if level:
            loads = rng.uniform(-20, 20, 6) - 150 * np.eye(6)["XYZ".index(up)]
            frame.loads.append(("", ids[level, k], named(FORCES, loads)))
        else:
            frame.supports[ids[level, k]] = "fixed"
    pairs = [(ids[level - 1, k], ids[level, k])[:: -1 if k % 2 else 1] for level, k in places if level]
    pairs += [(ids[level, k - 1], ids[level, k]) for level, k in places if level and k]
    pairs.append((ids[storeys, 0], ids[storeys - 1, len(corners) - 1]))
    for element, (i, j) in zip((rng.permutation(len(pairs)) + 1).tolist(), pairs, strict=True):
        frame.sections[f"s{element}"] = random_section(rng)
        turned = {} if plane or rng.random() < 0.4 else {"roll": rng.uniform(-180, 180)}
        frame.members[element] = Member(i, j, f"s{element}", turned)
    return frame


def detailed_frame(seed, plane=False, up="Y"):
    """A random frame whose members have releases, end springs, zones, shear areas and loads of their own."""
    frame, rng = random_frame(seed, plane, up), np.random.default_rng([seed, 1])
    for element, member in frame.members.items():
        if rng.random() < 0.6:
            frame.sections[member.section] = random_section(rng, shear=True)
            member.options |= random_ends(rng, plane, may_release=rng.random() < 0.3, may_slide=False)
            frame.loads += random_member_loads(rng, element, frame.length(element), 3)
    return frame


def random_ends(rng, plane, may_release=True, may_slide=True):
    """Zones, springs and releases that never leave the member loose."""
    options = {f"rigid_{end}": rng.uniform(0.1, 0.5) for end in "ij" if rng.random() < 0.5}
    released = {"i": [], "j": []}
    for first, second in (("ux", None), ("uy", "rz")) + (() if plane else (("rx", None), ("uz", "ry"))):
        one, other = rng.permutation(["i", "j"]).tolist()
        choices = [[], [(one, first)]] if may_slide or first == "rx" else [[]]
        if second:
            choices += [[(one, second)], [(one, second), (other, second)]]
            choices += [[(one, first), (other, second)], [(one, first), (one, second)]] * may_slide
        for end, dof in choices[rng.integers(len(choices))] * may_release:
            released[end].append(dof)
    for end, dofs in released.items():
        others = [dof for dof in DOFS if dof not in dofs and not (plane and dof in _OUT_OF_PLANE)]
        springs = [each for dof in others if rng.random() < 0.3 for each in (dof, 10 ** rng.uniform(4, 5.5))]
        options |= {name: value for name, value in ((f"release_{end}", dofs), (f"spring_{end}", springs)) if value}
    return options


def random_member_loads(rng, element, length, count):
    def axes(*choices):
        return {"axes": choices[rng.integers(len(choices))]}

    loads = []
    for kind in rng.choice(["uniform", "linear", "linear", "point", "point", "temperature", "strain"], count).tolist():
        start, end = np.sort(rng.uniform(0, length, 2))
        options = {
            "uniform": named(INTENSITIES, rng.uniform(-9, 9, 3)) | axes("global", "local", "projected"),
            "linear": named(INTENSITIES, rng.uniform(-9, 9, (3, 2))) | axes("global", "local", "projected"),
            "point": named(FORCES, rng.uniform(-20, 20, 6)) | axes("global", "local") | {"at": start},
            "temperature": named(("dT", "gradient_y", "gradient_z"), rng.uniform(-30, 30, 3)),
            "strain": {"e": rng.uniform(-2e-4, 2e-4)},
        }[kind]
        loads.append((kind, element, options | ({"from": start, "to": end} if kind == "linear" else {})))
    return loads


def random_member(seed, plane=False):
    """Element 1, from node 1 to node 2, with any mix of ends and loads. Springs hold both nodes."""
    rng = np.random.default_rng(seed)
    frame = Frame(plane, "Y" if plane or seed % 2 else "Z")
    direction = rng.standard_normal(3) * (1, 1, not plane)
    start = rng.uniform(-3, 3, 3) * (1, 1, not plane)
    frame.nodes = {1: start, 2: start + direction / np.linalg.norm(direction) * rng.uniform(3, 6)}
    frame.sections["s"] = random_section(rng, shear=rng.random() < 0.5) | {"Sz": 2e-3, "Sy": 7e-4}
    options = random_ends(rng, plane) | ({} if plane else {"roll": rng.uniform(-180, 180)})
    frame.members[1] = Member(1, 2, "s", options)
    for node in (1, 2):
        frame.springs[node] = named(("kx", "ky", "kz", "krx", "kry", "krz"), 10 ** rng.uniform(4, 6, 6))
    length = frame.length(1)
    frame.loads = random_member_loads(rng, 1, length, 6)
    frame.loads.append(("gravity", "", named("xyz", rng.uniform(-9, 9, 3))))
    # A force on the very face of a zone, or at an end, is where an off-by-one would show.
    face = (options.get("rigid_i", 0.0), length - options.get("rigid_j", 0.0))[rng.integers(2)]
    frame.loads.append(("point", 1, named(FORCES, rng.uniform(-20, 20, 6)) | {"at": face}))
    return frame


def building(bays, storeys, section="A=0.01 Iy=2e-4 Iz=2e-4 J=1e-4"):
    """A square building on fixed feet, with 6 by 3.5 bays, as text. The set `free` holds its upper nodes."""
    side = range(bays + 1)
    ids = {place: n for n, place in enumerate(product(range(storeys + 1), side, side), 1)}
    pairs = [(ids[y - 1, x, z], n) for (y, x, z), n in ids.items() if y]
    for y, a, (b, c) in product(range(1, storeys + 1), side, pairwise(side)):
        pairs += [(ids[y, a, b], ids[y, a, c]), (ids[y, b, a], ids[y, c, a])]
    return "\n".join(
        [
            f"MATERIALS\nm E=2e11 nu=0.3 rho=7850\nSECTIONS\ns {section}\nNODES",
            *(f"{n} {6 * x} {3.5 * y} {6 * z}" for (y, x, z), n in ids.items()),
            "ELEMENTS",
            *(f"{e} frame {i} {j} m s" for e, (i, j) in enumerate(pairs, 1)),
            f"SETS\nfree nodes=({len(side) ** 2 + 1}:{len(ids)})\nSUPPORTS\n1:{len(side) ** 2} fixed\n",
        ]
    )
