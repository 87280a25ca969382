"""The sparse eigen-solver against dense LAPACK, and its defence against a skipped mode."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from fea.errors import AnalysisError
from fea.solvers import lanczos
from fea.solvers.factor import factorise
from fea.solvers.stiffness import Stiffness


def springs(size, seed):
    """A grounded network of springs, and a mass matrix that is not diagonal."""
    chance = np.random.default_rng(seed)
    stretches = sp.random_array((3 * size, size), density=2 / size, rng=chance, data_sampler=chance.standard_normal)
    deformation = sp.vstack([stretches, 0.1 * sp.eye_array(size)], format="csr")
    shared = sp.random_array((size, size), density=1 / size, rng=chance)
    return deformation, chance.uniform(1, 100, 4 * size), sp.csr_array(shared.T @ shared + sp.eye_array(size))


def pencil_of(deformation, rigidity, other, copies=1):
    """And its positive eigenvalues. Each is repeated `copies` times."""
    stiffness = Stiffness(sp.block_diag([deformation] * copies, format="csr"), np.tile(rigidity, copies))
    other = sp.block_diag([other] * copies, format="csr")
    reciprocals = scipy.linalg.eigvalsh(other.toarray(), stiffness.matrix.toarray())[::-1]
    return lanczos.Pencil(stiffness, other, factorise(stiffness.matrix)), 1 / reciprocals[reciprocals > 1e-9]


def check(pencil, exact, count, prove):
    values, vectors, proof = lanczos.lowest(pencil, count, prove)
    assert proof == ("count" if prove else "search")
    np.testing.assert_allclose(values[:count], exact[:count], rtol=1e-9)
    forces = pencil.stiffness.apply(vectors)
    np.testing.assert_allclose(forces, pencil.other @ vectors * values, atol=1e-8 * np.abs(forces).max())
    np.testing.assert_allclose(vectors.T @ forces, np.eye(len(values)), atol=1e-8)


@pytest.mark.parametrize("prove", [True, False])
@pytest.mark.parametrize("copies", [1, 2, 7])
def test_finds_every_copy_of_a_repeated_mode(copies, prove):
    check(*pencil_of(*springs(420 // copies, copies), copies), 10, prove)


@pytest.mark.parametrize("signs", [(1.0, 0.0), (1.0, -1.0)], ids=["massless", "indefinite"])
def test_the_second_matrix_need_not_be_positive_definite(signs):
    deformation, rigidity, _ = springs(400, 0)
    check(*pencil_of(deformation, rigidity, sp.diags_array(np.tile(signs, 200))), 6, True)


@pytest.mark.parametrize("prove", [True, False])
@pytest.mark.parametrize("skipped", [[0], [4], [2, 3, 7]])
def test_a_skipped_mode_is_found_again(skipped, prove, monkeypatch):
    search = lanczos._search

    def forgetful(pencil, known, count, seed):
        if seed:
            return search(pencil, known, count, seed)
        values, vectors = search(pencil, known, count + len(skipped), seed)
        kept = np.delete(np.argsort(-values), skipped)
        return values[kept], vectors[:, kept]

    monkeypatch.setattr(lanczos, "_search", forgetful)
    check(*pencil_of(*springs(400, 1)), 8, prove)


def test_vectors_that_cannot_be_corrected_are_refused():
    pencil, _ = pencil_of(*springs(400, 2))
    unrelated = lanczos.Pencil(pencil.stiffness, pencil.other, factorise(sp.eye_array(400)))
    with pytest.raises(AnalysisError, match="did not converge"):
        lanczos.polish(unrelated, np.random.default_rng(0).standard_normal((400, 3)))
