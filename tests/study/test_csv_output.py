import io

import numpy as np

from seirc.study.csv_output import write_table


def test_text_stays_text_and_numbers_stay_numbers():
    stream = io.StringIO()
    write_table(
        stream, ["=1+1", "E[a,1]", " @x"], np.array([[-0.0, -2.5], [np.nan, 1e-111], [1 / 3, np.inf]])
    )
    assert stream.getvalue() == "'=1+1,\"E[a,1]\",' @x\n0,,0.333333333333\n-2.5,1e-111,inf\n"
