"""Each format is recognised by its marks, whatever the file is called and however it is packed."""

import bz2
import gzip
import io
import itertools
import json
import lzma
import pickle
import random
import struct
import zipfile
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from sage_svdcomplex import InputError, MatrixComplex, SVDComplexError, points, svd_homology
from sage_svdcomplex.cli import main
from sage_svdcomplex.interop.files.options import Options
from sage_svdcomplex.interop.files.readers import read_complex, read_facets, read_points

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SQUARE = np.array([[-1, 0, 0, 1], [1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1]])
"""The boundary map of a square."""

CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (1, 1, 3)]
PYRAMID = [[3, 2, 1, 0], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]
SPHERE = [list(facet) for facet in itertools.combinations(range(4), 3)]


def lines(rows, start=""):
    return "".join(start + " ".join(map(str, row)) + "\n" for row in rows)


def saved(write, *arguments, **options):
    buffer = io.BytesIO()
    write(buffer, *arguments, **options)
    return buffer.getvalue()


def off(vertices, faces):
    counted = ([len(face), *face] for face in faces)
    return f"OFF\n{len(vertices)} {len(faces)} 0\n" + lines(vertices) + lines(counted)


def obj(vertices, faces):
    return lines(vertices, "v ") + lines(([k + 1 for k in face] for face in faces), "f ")


def ply_header(style, vertices, faces):
    return (
        f"ply\nformat {style} 1.0\nelement vertex {len(vertices)}\n"
        + lines("xyz", "property float ")
        + f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )


def ply(vertices, faces):
    return ply_header("ascii", vertices, faces) + off(vertices, faces).split("\n", 2)[2]


def binary_ply(vertices, faces):
    body = [struct.pack(">3f", *vertex) for vertex in vertices]
    body += [struct.pack(f">B{len(face)}i", len(face), *face) for face in faces]
    return ply_header("binary_big_endian", vertices, faces).encode() + b"".join(body)


def octave(name, kind, fields, body):
    return f"# name: {name}\n# type: {kind}\n" + lines(([field] for field in fields), "# ") + body


def archive(member):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        file.writestr(member, "1 2\n")
    return buffer.getvalue()


MESHES = [off, obj, ply, binary_ply]
ENTRIES = [(i + 1, j + 1, x) for (i, j), x in np.ndenumerate(SQUARE) if x]
SIZE = ["rows: 4", "columns: 4"]
MATRICES = {
    "table": lines(SQUARE),
    "4ti2": "4 4\n" + lines(SQUARE),
    "sms": "4 4 M\n" + lines(ENTRIES) + "0 0 0\n",
    "market": "%%MatrixMarket matrix coordinate integer general\n4 4 8\n" + lines(ENTRIES),
    "lists": str(SQUARE.tolist()),
    "json": json.dumps({"title": "a square", "matrix": SQUARE.tolist()}),
    "octave": octave("n", "scalar", [], "4\n") + octave("A", "matrix", SIZE, lines(SQUARE)),
    "octave sparse": octave("d1", "sparse matrix", ["nnz: 8", *SIZE], lines(ENTRIES)),
    "octave integers": octave(
        "A", "int8 matrix", ["ndims: 2"], "4 4\n" + lines(zip(SQUARE.T.flat))
    ),
    "polymake": "_type Polytope\n\nN_POINTS\n4\n\nPOINTS\n(4) (0 -1) (3 1)\n" + lines(SQUARE[1:]),
    "npy": saved(np.save, SQUARE),
    "npz": saved(np.savez, SQUARE),
    "matlab": saved(scipy.io.savemat, {"A": SQUARE + 0.0, "n": 4, "note": "a square"}),
    "matlab sparse": saved(scipy.io.savemat, {"d1": sparse.csc_matrix(SQUARE + 0.0)}),
}


@pytest.fixture
def file(tmp_path):
    def write(content, name="data"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def read(path, **options):
    return read_complex([path], Options(**options))


def homology(path, **options):
    return list(svd_homology(read(path, facets=True, **options)).homology.values())


@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_stays_exact_in_every_format(name, file):
    path = file(MATRICES[name])
    packed = file(gzip.compress(path.read_bytes()), "packed.gz")
    assert read(path) == read(packed) == MatrixComplex([SQUARE])
    assert points(packed, affine=False).coordinates.tolist() == SQUARE.tolist()


def test_a_packed_program(file):
    assert read(file(gzip.compress(b"matrix {{1, 2}}"), "A.m2.gz")) == MatrixComplex([[[1, 2]]])
    with pytest.raises(InputError, match="damaged gzip"):
        read(file(gzip.compress(b"1 2\n3 4\n")[:-9]))


def test_the_suffix_of_4ti2_settles_two_columns(file):
    assert read(file("2 2\n1 0\n0 1\n", "A.mat")) == MatrixComplex([np.eye(2, dtype=int)])


def test_matlab_of_version_4(file):
    assert read(file(saved(scipy.io.savemat, {"A": SQUARE / 2}, format="4"), "A.mat")) == (
        MatrixComplex([SQUARE / 2])
    )


def test_several_variables_are_a_complex_or_are_picked_by_name(file):
    A = [[1, 1]]
    B = [[1], [-1]]
    cells = np.empty(2, dtype=object)
    cells[:] = [np.array(A), np.array(B)]

    def texts(first, second):
        return [
            octave(first, "matrix", ["rows: 1", "columns: 2"], lines(A))
            + octave(second, "matrix", ["rows: 2", "columns: 1"], lines(B)),
            f"{first} = {A};\n{second} = [1; -1];\n",
            json.dumps({first: A, second: B}),
            saved(scipy.io.savemat, {first: A, second: B}),
        ]

    in_cells = octave("C", "cell", ["rows: 1", "columns: 2"], texts(*["<cell-element>"] * 2)[0])
    for content in *texts("d1", "d2"), in_cells, saved(scipy.io.savemat, {"C": cells}):
        assert read(file(content)) == MatrixComplex([A, B])
    for content in texts("left", "right"):
        assert read(file(content), name="right") == MatrixComplex([B])
        with pytest.raises(InputError, match="holds left, right; pick one, as in name='left'"):
            read(file(content))
        with pytest.raises(InputError, match="no 'up', only left, right"):
            read(file(content), name="up")


def test_other_types_of_octave(file):
    size = ["rows: 2", "columns: 2"]
    complex_one = octave("A", "complex matrix", size, "(1,-2) (0,0.5)\n(3,0) (-1,1)\n")
    assert read(file(complex_one)) == MatrixComplex([[[1 - 2j, 0.5j], [3, -1 + 1j]]])
    diagonal = octave("A", "diagonal matrix", size, "2\n3\n")
    assert read(file(diagonal)) == MatrixComplex([[[2, 0], [0, 3]]])
    for text, message in [
        (octave("P", "permutation matrix", ["size: 2"], "1\n0\n"), "permutation matrix"),
        (octave("A", "matrix", size, "1 2\n"), "should have 2 lines, and 1 follow"),
        (octave("A", "sparse matrix", ["nnz: 1", *size], "3 1 1\n"), "lies outside"),
    ]:
        with pytest.raises(InputError, match=message):
            read(file(text))


def test_polymake(file):
    sets = "".join("{" + " ".join(map(str, facet)) + "}\n" for facet in SPHERE)
    assert homology(file(f"_application topaz\n\nN_VERTICES\n4\n\nFACETS\n{sets}")) == [1, 0, 1]
    polytope = file(
        f"VERTICES\n1 0 0\n1 1/2 0\n1 0 1\n\nFACETS\n0 1 0\n0 0 1\n1 -2 -1\n\nSETS\n{sets}"
    )
    assert points(polytope).coordinates.tolist() == [[1, 0, 0], [1, Fraction(1, 2), 0], [1, 0, 1]]
    assert homology(polytope, name="SETS") == [1, 0, 1]
    with pytest.raises(InputError, match="sets in braces"):
        homology(polytope)


@pytest.mark.parametrize("mesh", MESHES)
def test_polygons_are_cells(mesh, file):
    assert homology(file(mesh(CORNERS, PYRAMID))) == [1, 0, 1]
    with pytest.raises(InputError, match="face ring depends on how they are split"):
        read_facets(file(mesh(CORNERS, PYRAMID)), Options())
    # Two squares that share opposite corners and no edge: their diagonals must not be glued.
    assert homology(file(mesh([*CORNERS, (5, 5, 5)], [[0, 1, 2, 3], [0, 4, 2, 5]]))) == [1, 1, 0]
    assert read_facets(file(mesh(CORNERS[:4], SPHERE)), Options())[1][2] == 3 + (mesh is obj)


@pytest.mark.parametrize(
    ("twist", "over_qq", "modulo_2"), [(1, [1, 2, 1], [1, 2, 1]), (-1, [1, 1, 0], [1, 2, 1])]
)
def test_a_torus_and_a_klein_bottle_of_squares(twist, over_qq, modulo_2, file):
    def vertex(i, j):
        return 4 * (i % 4) + (j * (twist if i == 4 else 1)) % 4

    grid = list(itertools.product(range(4), repeat=2))
    faces = [
        [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)] for i, j in grid
    ]
    C = read(file(off([(i, j, 0) for i, j in grid], faces)))
    assert list(svd_homology(C).homology.values()) == over_qq
    assert list(svd_homology(MatrixComplex(C.maps, field=2)).homology.values()) == modulo_2


@pytest.mark.parametrize("mesh", MESHES)
def test_point_clouds_and_lone_vertices(mesh, file):
    cloud = file(mesh(CORNERS, []))
    data = points(cloud)
    assert (data.coordinates.tolist(), data.bits) == ([[*v, 1] for v in CORNERS], None)
    assert homology(cloud, lone_vertices=True) == [5]
    with pytest.raises(InputError, match="has no face"):
        homology(cloud)
    path = file(mesh(CORNERS, SPHERE))
    with pytest.raises(InputError, match=r"lone_vertices=True.*lone_vertices=False"):
        homology(path)
    assert [homology(path, lone_vertices=x)[0] for x in (True, False)] == [2, 1]


def test_variants_of_meshes(file):
    assert (
        repr(points(file("COFF\n2 0 0\n1 2 3 9 9 9 1\n4 5 6 9 9 9 1\n")))
        == "2 affine points in P^3"
    )
    assert repr(points(file("4OFF 1 0 0\n1 2 3 4\n"))) == "1 points in P^3"
    assert repr(points(file("nOFF\n5\n1 0 0\n1 2 3 4 5\n"))) == "1 affine points in P^5"
    assert points(file(ply([(0.123456789012, 1, 2)], []))).coordinates[0, 0] == 0.123456789012
    assert homology(file(obj(CORNERS[:3], []) + "l 1 2 3 1\n")) == [1, 1]
    with pytest.raises(InputError, match="10 lines are announced, and 11 follow"):
        homology(file(ply(CORNERS, PYRAMID) + "3 0 1 2\n"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('[["New York","Boston"],["New Haven","Albany"]]', [2, 0]),
        ('"New York",Boston\n"New Haven",Albany\n', [2, 0]),
        ("New York\tBoston\nNew Haven\tAlbany\n", [2, 0]),
        ("a b\nb x-1\nx-1 a\n", [1, 1]),
        ("[('a, b', 'c'), ('c', 'a')]", [1, 0]),
        ('[["Malm\\u00f6", "b"], ["Malmo\u0308 ", "c"]]', [1, 0]),
        ('"[1, 2]"\n"[2, 3]"\n', [1, 0]),
        ("(a,b)\n(b,c)\n(c,a)\n", [1, 1]),
        ("a b\nc d\nd e\n", [2, 0]),
        ("source,target\n1,2\n2,3\n3,1\n", [1, 1]),
        ("0,1,2\n0,1,3\n0,2,3\n1,2,3\n", [1, 0, 1]),
        ("f1 1 2 3\nf2 3 4\n", [1, 0, 0]),
        ("1 2 3\n3 4\n4 1\n5\n", [2, 1, 0]),
    ],
)
def test_names_and_numbers_of_vertices(text, expected, file):
    assert homology(file(text)) == expected


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("source,target\na,b\nb,c\nc,a\n", {"header": True}),
        ("Stadt Ziel\na b\nb c\nc a\n", {"header": True}),
        ("0,1\n1,2\n2,3\n3,1\n", {"header": True}),
        ("3 3\n1 2\n2 3\n3 1\n", {"header": True}),
        ("source,target,weight\n1,2,7\n2,3,7\n3,1,9\n", {"columns": "1-2"}),
        ("2 4 5\n2 5 6\n2 6 4\n", {"columns": "2-3"}),
        ("a -> b\nb -> c\nc -> a\n", {"columns": "1,3"}),
        ("a,b,7\nb,c,8\nc,a,9\n", {"columns": "1-2"}),
    ],
)
def test_a_triangle_with_something_beside_it(text, options, file):
    with pytest.raises(InputError, match=next(iter(options))):
        homology(file(text))
    assert homology(file(text), **options) == [1, 1]


def test_a_census_on_the_command_line(file, capsys):
    path = file("ball_#1=[[1,2,3],[1,2,4],\n  [1,3,4],[2,3,4]]\n\nloop_#2=[[1,2],[2,3],[1,3]]\n")
    assert main(["svd", "--facets", str(path)]) == 2
    assert "holds ball_#1, loop_#2; pick one, as in --name ball_#1" in capsys.readouterr().err
    assert main(["svd", "--facets", str(path), "--name", "ball_#1"]) == 0
    assert "homology 1 0 1" in capsys.readouterr().out
    assert main(["betti", "--facets", str(path), "--name", "loop_#2"]) == 0
    assert "total: 1 1" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (archive("xl/workbook.xml"), "Excel"),
        (archive("A.csv"), "zip"),
        (bz2.compress(b"1 2"), "bzip2"),
        (lzma.compress(b"1 2"), "xz"),
        (pickle.dumps([[1, 2]]), "pickle"),
        (b"MATLAB 7.3 MAT-file, Platform: GLNXA64" + bytes(200), "version 7.3"),
        (b"\x89HDF\r\n\x1a\n" + bytes(50), "HDF5"),
        (b"solid cube\n facet normal 0 0 1\n", "STL"),
        (b"# vtk DataFile Version 3.0\n1 2\n", "VTK"),
        (b'<?xml version="1.0"?>\n<m>\n1 2\n3 4\n</m>', "XML"),
    ],
    ids=range(10),
)
def test_what_is_not_read_is_refused_by_name(content, name, file):
    for path in file(content), file(gzip.compress(content), "packed"):
        with pytest.raises(InputError, match=f"{name}.*not read"):
            read(path)


def test_an_option_that_does_not_apply_is_refused(file):
    with pytest.raises(InputError, match="is a table, to which name='A' does not apply"):
        read(file("1 2\n"), name="A")
    with pytest.raises(InputError, match="header is for reading a file"):
        points([[1, 2]], header=True)


def test_damaged_files_raise_only_our_errors(file):
    generator = random.Random(0)
    pieces = [
        b"",
        b"-",
        b"9" * 30,
        b"1e999",
        b'"',
        b"[",
        b"}",
        b"(",
        b"=",
        b"#",
        b",",
        b"\n",
        b".5",
    ]
    texts = [*MATRICES.values(), *(mesh(CORNERS, PYRAMID) for mesh in MESHES)]
    texts += ['Title\n,x,y,Sum\n"p",1,2,3\n"q",3,5,8\nTotal,4,7,11\n', "u,v\na,b\nb,c\n"]
    outcomes = set()
    for text in [text for text in texts if isinstance(text, str)] * 25:
        start = generator.randrange(len(text))
        end = start + generator.choice([0, 1, 1, 4, 30, 999])
        path = file(text[:start].encode() + generator.choice(pieces) + text[end:].encode())
        for reader in lambda p, o: read_complex([p], o), read_points, read_facets:
            try:
                outcomes.add(type(reader(path, Options())).__name__)
            except SVDComplexError:
                outcomes.add("refused")
    assert outcomes == {"MatrixComplex", "Points", "list", "refused"}


def rank(path):
    return svd_homology(read(path)).ranks[1]


def test_no_digit_is_dropped(file):
    with mpmath.workdps(50):
        hilbert = [
            [mpmath.nstr(x, 40, strip_zeros=False) for x in row]
            for row in mpmath.hilbert(14).tolist()
        ]
        u = [mpmath.sqrt(k) for k in range(2, 8)]
        product = [[mpmath.nstr(a * mpmath.cbrt(b), 30) for b in u] for a in u]
    assert rank(file(lines(hilbert))) == 14
    assert rank(file(lines(product))) == 1
    for text in "1 1\n1 1.0000000000000001\n", f"{10**20} 0.5\n{10**20 + 1} 0.5\n", "1e-400\n":
        (A,) = read(file(text)).maps
        assert A[-1, -1] != 1 and A[-1, 0] != 0 and A.tolist()[-1] != [10**20, 0.5]


def test_the_rounding_of_a_file_is_that_of_its_array(file):
    generator = np.random.default_rng(0)
    A = generator.standard_normal((6, 2)) @ generator.standard_normal((2, 6))
    assert rank(file(lines(A.astype("float32")))) == 2
    assert rank(file(saved(scipy.io.mmwrite, A.astype("float32")))) == 2
    assert rank(file(saved(np.savetxt, A, "%.6f"))) == 2
    try:
        assert rank(file("1 1\n1 1.0001\n")) == 2
    except SVDComplexError as error:
        assert "tol" in str(error)
