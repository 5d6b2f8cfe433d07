import subprocess
import sys
from fractions import Fraction

import pytest

from seirc.files.tables import read_grid
from tests.support.tables import refusal, saved, workbook

AGE = ["young", "old"]
STAGE = ["1", "2", "3"]


@pytest.mark.parametrize(
    "content",
    [
        "4,3\n1,2.5\n",
        "4;3\r\n1;2,5",
        "4\t3\n\n1\t2.5\n",
        "# contacts\n  4   3\n  1 2.5\n",
        '"4","3"\n"1","2,5"\n',
        "young,old\n4,3\n1,2.5\n",
        "old,young\n3,4\n2.5,1\n",
        "old,1,2.5\nyoung,4,3\n",
        ",OLD,Young\nold,2.5,1\nyoung,3,4\n",
        "from\\to,young,old,\nyoung,4,3,\nold,1,2.5,\n",
        '"old" "young"\n"young" 3 4\n"old" 2.5 1\n',
        "Contacts, per day\n\n,,young,old\n,young,4,3\n,old,1,2.5\nSource: a survey\n",
        "Exported,2024-01-05\nRows,2\n\n4,3\n1,2.5\n",
        ",young,old\nyoung,4,3\nold,1,2.5\nTotal,5,5.5\n",
        "old,young,age,note\n3,4,young,a guess\n2.5,1,old,surveyed\n",
        "from,to,rate\nold,old,2.5\nyoung,old,3\nold,young,1\nyoung,young,4\n",
        "4,3\n1,2.5\n".encode("utf-16"),
        workbook([None, "old", "young"], ["young", 3, 4], ["old", 2.5, 1], notes=[["About this file"]]),
    ],
    ids=lambda content: repr(content)[:50],
)
def test_a_matrix_however_it_is_laid_out(tmp_path, content):
    assert read_grid(saved(tmp_path, content), [AGE, AGE]) == [4, 3, 1, Fraction(5, 2)]


@pytest.mark.parametrize(
    "content",
    [
        "99\n300\n",
        "99,300\n",
        "size\n99\n300\n",
        "old,300\nyoung,99\n",
        "age,size\nold,300\nyoung,99\nTotal,399\n",
        "old,young\n300,99\n",
        ",old,young\nsize,300,99\n",
        "size,99,300\n",
    ],
)
def test_a_vector_as_a_row_or_a_column(tmp_path, content):
    assert read_grid(saved(tmp_path, content), [AGE]) == [99, 300]


@pytest.mark.parametrize(
    ("content", "indices", "expected"),
    [
        ("1,2,3\n", [STAGE], [1, 2, 3]),
        ("3,1,2\n30,10,20\n", [STAGE], [10, 20, 30]),
        ("3,30\n1,10\n2,20\n", [STAGE], [10, 20, 30]),
        ("2,1\n1,7\n", [["1", "2"]], [7, 1]),
        ("1,2,3\n4,5,6\n", [AGE, STAGE], [1, 2, 3, 4, 5, 6]),
        ("3,2,1\n1,2,3\n4,5,6\n", [AGE, STAGE], [3, 2, 1, 6, 5, 4]),
        (",2,1\n2,4,3\n1,2,1\n", [["1", "2"]] * 2, [1, 2, 3, 4]),
        ("1,2\n3,4\n5,6\n7,8\n", [AGE] * 3, [1, 2, 3, 4, 5, 6, 7, 8]),
        ("old,old,7,8\nyoung,young,1,2\nyoung,old,3,4\nold,young,5,6\n", [AGE] * 3, [1, 2, 3, 4, 5, 6, 7, 8]),
        ("A,1\na,2\n", [["a", "A"]], [2, 1]),
        ("0.1\n", [], [Fraction(1, 10)]),
    ],
)
def test_numeric_labels_and_other_ranks(tmp_path, content, indices, expected):
    assert read_grid(saved(tmp_path, content), indices) == expected


def test_one_column_of_several(tmp_path):
    path = saved(tmp_path, "country,Size,age,deaths\nUK,300,old,5\nUK,99,young,1\n")
    assert read_grid(path, [AGE], "size") == [99, 300]
    assert read_grid(saved(tmp_path, "size,deaths\n99,1\n300,5\n"), [AGE], "deaths") == [1, 5]


def test_data_that_look_like_labels_do_not_reorder_the_rows(tmp_path):
    path = saved(tmp_path, "size,deaths\n99,2\n300,1\n")
    assert refusal(read_grid, path, [["1", "2"]], "size").code == "E531"


def test_labels_pick_the_code_page(tmp_path):
    path = saved(tmp_path, "старые;2\nмолодые;1\n".encode("cp1251"))
    assert read_grid(path, [["молодые", "старые"]]) == [1, 2]


@pytest.mark.parametrize(
    ("content", "indices", "code", "place", "words"),
    [
        ("1,2,3\n4,5,6\n", [AGE, AGE], "E530", "1:1", "is 2 x 3 (rows x columns), but the model needs 2 x 2"),
        ("1,2\n3,4\n5,6\n", [AGE, STAGE], "E530", "1:1", "is 3 x 2"),
        ("1,2\n3,4\n", [AGE], "E530", "1:1", "needs 2 x 1 or 1 x 2"),
        ("1\n2\n3\n4\n", [AGE, AGE], "E530", "1:1", "is 4 x 1"),
        ("1,2,3,4\n", [AGE, AGE], "E530", "1:1", "is 1 x 4"),
        ("young,1\nelder,2\n", [AGE], "E531", "2:1", "`elder` is not one of the labels"),
        ("young,elder\n1,2\n3,4\n", [AGE, AGE], "E531", "1:2", "`elder`"),
        (",0,1\n0,4,3\n1,1,2\n", [["1", "2"]] * 2, "E5", "", ""),
        ("young,1\nYoung,2\n", [AGE], "E531", "2:1", "repeats"),
        ("1,2\n3,\n", [AGE, AGE], "E510", "2:2", "no value"),
        ("1,2\n3,4%\n", [AGE, AGE], "E510", "2:2", "`4%` is not a number"),
        ("1.234;2\n3;4\n", [AGE, AGE], "E511", "1:1", "could be 1234 or 1.234"),
        ("n/a,2,3\n4,5,6\n", [AGE, STAGE], "E510", "1:1", "no value"),
        ("age,size\nyoung,\nold,2\n", [AGE], "E510", "2:2", "no value"),
        ("1e999\n2\n", [AGE], "E502", "1:1", "limits"),
        ("\n", [AGE], "E504", "1:1", "empty"),
    ],
)
def test_refusals(tmp_path, content, indices, code, place, words):
    message = refusal(read_grid, saved(tmp_path, content), indices)
    assert message.code.startswith(code) and message.place.endswith(place) and words in message.message


def test_the_contact_matrix_has_its_published_spectral_radius(outside_data):
    import numpy as np

    groups = [str(group) for group in range(1, 17)]
    cells = read_grid(outside_data / "outbreaks" / "uk_prem2017_contacts_all.csv", [groups, groups])
    matrix = np.array(cells, dtype=float).reshape(16, 16)
    assert max(abs(np.linalg.eigvals(matrix))) == pytest.approx(11.67943, abs=1e-5)


def test_reading_needs_no_numpy(tmp_path):
    script = (
        "import sys, seirc.files.tables as t; t.read_grid(sys.argv[1], []); print('numpy' in sys.modules)"
    )
    command = [sys.executable, "-c", script, saved(tmp_path, "1\n")]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "False\n"
