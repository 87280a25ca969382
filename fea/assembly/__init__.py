"""From a model to sparse matrices, and from their solutions back to member forces.

Four sets of coordinates appear, each a sparse linear map of the one before:

free      what the solvers see, after supports, constraints and idle DOFs are taken out
full      six global DOFs at each node, then the members' own inner DOFs
member    twelve local DOFs at the ends of each member, then the same inner DOFs
segment   twelve local DOFs at the ends of each element that a member is cut into
"""
