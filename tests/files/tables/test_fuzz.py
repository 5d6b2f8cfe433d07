from tests.support.tables import fuzz_once


def test_any_file_gives_a_result_or_a_located_message(tmp_path):
    results = [fuzz_once(tmp_path, seed) for seed in range(1500)]
    assert 0 in results
    assert sum(results) > 300  # the damage is light enough to reach the end of the reader
