import csv
import io
import json

import pytest

import railswitch_exact as rs
from railswitch_exact.reading.columns import read_columns

WANTED = [-0.5, 0.25], [0.125, 2.0]


@pytest.mark.parametrize(
    "text",
    [
        "# Transmission\n# Date: 2024-07-25\n#   E [eV]    T\n -0.5 0.125E+00\n 0.25 0.2E+01\n",
        " ## written on 24Nov2020 at 15:36:50\n-0.500 1.25D-01\n\n0.25 2.0d0  ! last\n",
        "My junction, 300 K\n\nEnergy (meV),Transmission\n-500,0.125\n250,2\n,\n",
        "E;T\n−0,5;0,125\n0,25;2\n",
        "E\tT\n-0,5\t0,125\n0,25\t2\n",
        '"T","E - Ef (eV)"\n"0,125","-0,5"\n"2","0,25"\n',
        "-0.5, 0.125\n0.25, 2\n",
        "```\nE,,T\n-0.5,,0.125\n0.25,,2\n```\n",
        "-0,5 0,125\n0,25 2,0\n",
        "# energy dos T\n-0.5 7 0.125\n0.25 NaN 2\n",
        "# energies in meV\n-500 .125\n250. 0.2+001\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layouts(tmp_path, text, encoding):
    (tmp_path / "table").write_text(text, encoding)
    assert read_columns(tmp_path / "table", None, None)[:2] == WANTED


def test_columns_units_and_code_pages(tmp_path):
    (path := tmp_path / "table").write_text("# Müller\n# E(Ry) up down\n2 3 4\n1 5 6\n", "cp1252")
    assert read_columns(path, "down", None)[:2] == ([2 * 13.60569312299, 13.60569312299], [4, 6])
    assert read_columns(path, 2, "meV")[:2] == ([0.002, 0.001], [3, 5])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# E up down\n0 1 2\n1 1 2\n", "line 2 has 3 columns; say which.*2 'up', 3 'down'"),
        ("0,5,1,5\n1,5,2,5\n", "line 1 has 4 columns"),
        ("0 1\n1 *****\n", "line 2: .* not a finite number"),
        ("0 *****\n1 1\n2 1\n", "line 1: .* not a finite number"),
        ("E T\n(0.8) 1\n0.7- 1\n1 1\n2 1\n", "line 2: .* not a finite number"),
        ("0\t1\n1\t1 5\n2\t1\n", "line 2: .* not a finite number"),
        ("E,T,dos\n0,1,3\n1,,3\n", "line 3 has an empty cell"),
        ("0 1\n1\n", "line 2 has 1 columns"),
        ("0 1\n1 1\n\n# spin down\n0 2\n1 1\n", "line 5 has the energy of line 1"),
        ("0 1\n1 -0.5\n", "line 2: the transmission is negative"),
        ("# E (kJ) T\n0 1\n1 1\n", "unit 'kJ'"),
        ("# cutoff 300 Ry\n0 1\n1 1\n", "line 1 mentions Ry"),
        ("nothing here\n", "no rows"),
    ],
)
def test_what_is_ambiguous_gets_a_message(tmp_path, text, cause):
    (tmp_path / "table").write_text(text)
    with pytest.raises(rs.InputError, match=cause):
        rs.Junction.read(tmp_path / "table")


def test_the_commands(railswitch, tmp_path):
    rows = (f"{k / 200} {1 / (1 + (k / 10 - 2) ** 2)}\n" for k in range(200, -200, -1))
    (path := tmp_path / "T.dat").write_text("".join(rows))
    line = f"transport {path} --temperature 300"
    (row,) = json.loads(railswitch(f"{line} --lattice 1e-10 --json")[1])
    assert float(row["ZT"]) == pytest.approx(0.2778055348) and float(row["error"]["ZT"]) < 1e-7
    assert (row["spin"], row["notes"]) == (2, [])
    status, out, err = railswitch(f"{line},200 --mu -1:1:21 --plot {tmp_path / 'map.png'}")
    table = list(csv.DictReader(io.StringIO(out)))
    assert status == 0 and len(table) == 42 and table[11]["mu (eV)"] == "0.1" and "data end" in err
    assert (tmp_path / "map.png").exists() and table[0]["notes"] and not table[10]["notes"]
    assert railswitch(f"{line} --plot {tmp_path / 'one.png'} -o {tmp_path / 'one.csv'}")[0] == 2
    assert not (tmp_path / "one.csv").exists()

    line = "sweep 1,6 --vary E_1=1:3:3 --vary mu=0,1 -q y"
    assert json.loads(railswitch(f"{line} --json")[1])[-1] == {"E_1": "3.0", "mu": "1.0", "y": "9"}
    assert railswitch(line)[1].startswith("E_1,mu,y\n1.0,0.0,4\n")
    for wrong in ("--vary a=1", "--vary E_1=1:2", "--vary E_1=-1", "--vary E_1=0:1:3:log"):
        assert railswitch(f"sweep 1,6 {wrong}")[0] == 2


@pytest.mark.parametrize("cell", ["9" * 200_000 + "x", '"' + "9" * 200_000], ids=["bare", "quoted"])
def test_an_endless_cell_is_refused(tmp_path, cell):
    (tmp_path / "table").write_text(f"0,0.5\n1,{cell}\n2,0.5\n")
    with pytest.raises(rs.InputError, match="line 2"):
        rs.Junction.read(tmp_path / "table")
