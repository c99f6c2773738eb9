import numpy as np

from crossslot.network import Element, Label, Network, Wave

K0 = np.array([1.0, 2.0])


def constant(matrix):
    return lambda k0: np.broadcast_to(matrix, (len(k0), *np.shape(matrix))).astype(complex)


def test_a_mesh_of_non_reciprocal_parts_equals_one_dense_solve():
    random = np.random.default_rng(1)
    parts, size = 6, 2
    ports = random.permutation(3 * parts)
    names = {
        int(port): Wave(i // 2, i % 2) if i < 16 else f"open {i}" for i, port in enumerate(ports)
    }
    matrices = 0.2 * (random.normal(size=(parts, 6, 6)) + 1j * random.normal(size=(parts, 6, 6)))
    elements = [
        Element(constant(matrix), tuple(Label(names[3 * p + i], size) for i in range(3)))
        for p, matrix in enumerate(matrices)
    ]
    found = Network(elements, [Label("open 16", size), Label("open 17", size)]).solve(K0).matrix[0]

    whole = np.einsum("pij,pq->piqj", matrices, np.eye(parts)).reshape(36, 36)
    rows = (size * ports[:, None] + np.arange(size)).ravel()
    whole = whole[np.ix_(rows, rows)]
    swap = np.kron(np.eye(8), np.kron([[0, 1], [1, 0]], np.eye(size)))
    expected = whole[32:, 32:] + whole[32:, :32] @ np.linalg.solve(
        swap - whole[:32, :32], whole[:32, 32:]
    )
    assert abs(found - expected).max() < 1e-12


def chain_of(count, source):
    ends = ["in", *(Wave(i, end) for i in range(count - 1) for end in (0, 1)), "out"]
    elements = [
        Element(source, (Label(ends[2 * i], 1), Label(ends[2 * i + 1], 1))) for i in range(count)
    ]
    return Network(elements, [Label("in", 1), Label("out", 1)])


def test_a_long_chain_of_equal_parts_is_solved_by_doubling():
    source = constant([[0, 0.999j], [1j, 0]])
    short, long = chain_of(64, source), chain_of(1024, source)
    assert abs(long.solve(K0).matrix[0] - [[0, 0.999**1024], [1, 0]]).max() < 1e-12
    assert long.largest_front == short.largest_front
    assert long.operations < 3 * short.operations


def test_probes_give_the_eliminated_unknowns():
    field, port = Label("field", 1), Label("port", 1)
    network = Network([Element(constant([[-2, 3], [3, 1]]), (field, port))], [port], probed=[field])
    matrix, probes = network.solve(K0, np.array([[2.0]]))
    assert np.allclose(matrix, 1 + 9 / 2)
    assert np.allclose(probes[field], 3)
