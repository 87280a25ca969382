"""The names of the six directions at a node, in the order that every array keeps."""

AXES = ("x", "y", "z")
DOFS = ("ux", "uy", "uz", "rx", "ry", "rz")
FORCES = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
INTERNAL_FORCES = ("N", "Vy", "Vz", "T", "My", "Mz")
VELOCITIES = ("vx", "vy", "vz", "vrx", "vry", "vrz")
ACCELERATIONS = ("ax", "ay", "az", "arx", "ary", "arz")
MASSES = ("mx", "my", "mz", "Jx", "Jy", "Jz")
STIFFNESSES = ("kx", "ky", "kz", "krx", "kry", "krz")
DASHPOTS = ("cx", "cy", "cz", "crx", "cry", "crz")

IN_PLANE = (0, 1, 5)
IN_SPACE = (0, 1, 2, 3, 4, 5)
