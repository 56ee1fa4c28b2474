from gaitkit.project._check import check


def test_check_names_a_copy_at_another_rate(tmp_path, toy_raw, write_cohort, capsys):
    people = {name: [toy_raw(2 * i), toy_raw(2 * i + 1)] for i, name in enumerate("abc")}
    people["c"][1] = toy_raw(0).resample(100)
    check(write_cohort(tmp_path, people, settings={"methods": "fft", "scenarios": "offline"}))
    assert "Note: a, c count as one person" in capsys.readouterr().out
