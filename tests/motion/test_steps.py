import io
import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from gaitkit import InputError
from gaitkit.io import Imu, read_imus, read_sensor
from gaitkit.motion import (
    Activity,
    angular_speed,
    combine,
    detect_walks,
    gait_parameters,
    match_events,
    steps_from_c3d,
    steps_from_imus,
    steps_from_insoles,
    steps_from_markers,
)
from gaitkit.project._events import events_table
from gaitkit.studies._loading._sensors import walks_of_imus

SIDES, KINDS = ("left", "right"), ("toe_off", "heel_strike")


def times_of(steps, kind, side):
    return steps.onset[(steps.trial_type == kind) & (steps.side == side)].to_numpy()


def agreement(marked, found, tolerance_s):
    """The lesser of recall and precision, over both feet and both events."""
    rows = np.vstack(
        [
            match_events(times_of(marked, kind, side), times_of(found, kind, side), tolerance_s)
            for kind in KINDS
            for side in SIDES
        ]
    )
    return np.isfinite(rows).all(axis=1).sum() / max(len(marked), len(found))


def authors_marks(file):
    told = json.loads(file.read_text())
    swings = {side: np.array(told[f"{side.title()}FootEvents"]) / 100 for side in SIDES}
    names = [f"{side} {kind}" for side in SIDES for _ in swings[side] for kind in KINDS]
    return steps_from_markers(np.vstack([*swings.values()]).ravel(), names)


def events(*files, sensor, channels=(), sfreq=None):
    text = events_table(files, sensor, channels, sfreq, with_steps=True)
    return pd.read_csv(io.StringIO(text), sep="\t")


@pytest.fixture(scope="module")
def feet(real_data):
    return [read_imus(real_data / "walk_imu" / f"3-1_{foot}.txt")[0] for foot in ("lf", "rf")]


@pytest.fixture(scope="module")
def marks(real_data):
    return authors_marks(real_data / "walk_imu" / "3-1.json")


def test_all_real_walkers_against_the_authors_marks(real_data):
    shares = []
    for file in sorted((real_data / "walk_imu").glob("*.json")):
        units = [read_imus(file.with_name(f"{file.stem}_{foot}.txt"))[0] for foot in ("lf", "rf")]
        shares.append(agreement(authors_marks(file), steps_from_imus(*units), 0.1))
    assert len(shares) == 12 and np.mean(shares) >= 0.95


@pytest.mark.filterwarnings("ignore:A foot turns by less than")
@settings(max_examples=10, deadline=None)
@given(st.integers(0, 2**31), st.sampled_from([1e-3, -1, 57.3, 939.7]))
def test_mounting_units_and_offset_change_no_step(feet, seed, scale):
    rng = np.random.default_rng(seed)
    turned = [
        (i.times, scale * (Rotation.random(None, rng).apply(i.gyroscope) + rng.normal(0, 0.1, 3)))
        for i in feet
    ]
    pd.testing.assert_frame_equal(steps_from_imus(*turned), steps_from_imus(*feet), atol=0.011)


@pytest.mark.parametrize(("sfreq", "slower"), [(25, 1), (50, 1), (400, 1), (100, 1.8), (100, 0.75)])
def test_other_rates_and_paces(feet, marks, sfreq, slower):
    rates = [resample_poly(imu.gyroscope, sfreq, 100) for imu in feet]
    found = steps_from_imus(*((slower * np.arange(len(own)) / sfreq, own) for own in rates))
    assert agreement(marks, found.assign(onset=found.onset / slower), 0.1) >= 0.95


def test_orientations_do_as_well_as_a_gyroscope(feet, marks):
    units = []
    for imu in feet:
        matrices = [np.eye(3)]
        for turn in Rotation.from_rotvec(imu.gyroscope[:-1] / 100).as_matrix():
            matrices.append(matrices[-1] @ turn)
        units.append(Imu(imu.name, imu.times, np.array(matrices), None))
    assert agreement(marks, steps_from_imus(*units), 0.1) >= 0.95


def test_a_recording_cut_in_mid_swing_has_only_the_events_that_it_saw(feet, marks):
    found = steps_from_imus(*((imu.times[885:1490], imu.gyroscope[885:1490]) for imu in feet))
    assert agreement(marks[marks.onset.between(8.85, 14.9)], found, 0.1) == 1


def test_standing_and_noise_give_no_steps(feet, rng):
    times = np.arange(3000) / 100
    for imu in [(i.times[:400], i.gyroscope[:400]) for i in feet] + [
        (times, rng.normal(size=(3000, 3))),
        (times, np.zeros((3000, 3))),
    ]:
        with pytest.raises(InputError, match="the left foot: it shows no swings"):
            steps_from_imus(imu, None)


def test_steps_in_the_sway_of_standing_are_doubted(real_data):
    (imu,) = read_imus(real_data / "walk_imu" / "1-2_rf.txt")
    standing = imu.times > authors_marks(real_data / "walk_imu" / "1-2.json").onset.max() + 0.4
    with pytest.warns(UserWarning, match="If the person only stood"):
        steps_from_imus(None, (imu.times[standing], imu.gyroscope[standing]))
    with warnings.catch_warnings(action="error"):
        steps_from_imus(None, imu)


def test_a_faint_closing_step_is_found_and_a_fidget_is_not(feet, marks):
    last = marks.iloc[-1]
    gain = np.interp(feet[0].times, [last.onset - 0.6, last.onset - 0.45], [1, 0.5])
    fainter = [(imu.times, imu.gyroscope * gain[:, None]) for imu in feet]
    found = steps_from_imus(*fainter).iloc[-1]  # this walker fidgets twice in the next 1.3 s
    assert (found.side, found.onset) == (last.side, pytest.approx(last.onset, abs=0.1))


def stepping(*runs, period=0.55, duration=60):
    """Each run is (first toe-off, number of steps). The feet move only while one is in the air."""
    lifts = np.concatenate([begin + period * np.arange(n) for begin, n in runs])
    times = np.arange(0, duration, 0.01)
    is_moving = ((times > lifts[:, None]) & (times < lifts[:, None] + 0.45)).any(axis=0)
    names = [f"{SIDES[i % 2]} {kind}" for i in range(len(lifts)) for kind in KINDS]
    onsets = np.column_stack([lifts, lifts + 0.45]).ravel()
    return Activity(times, 0.01 + is_moving), steps_from_markers(onsets, names)


@pytest.mark.parametrize(
    ("runs", "options", "start", "stop"),
    [
        pytest.param([(5, 17), (15.3, 17), (25.9, 6)], {}, 5, 24.55, id="stray steps afterwards"),
        pytest.param([(2, 6), (6.6, 17), (17, 17)], {}, 6.6, 26.25, id="stray steps before"),
        pytest.param([(5, 34), (25, 14)], {"duration": 32.6}, 5, 23.6, id="walking away"),
        pytest.param([(5, 34), (25, 14)], {}, 5, 32.6, id="a late turn"),
        pytest.param([(2, 16), (11.8, 80)], {}, 2, 55.7, id="an early turn in a long walk"),
        pytest.param([(5, 10), (21, 1)], {"period": 1.5}, 5, 21.45, id="a slow closing step"),
        pytest.param([(5, 6), (17.2, 6)], {"period": 1.9}, 5, 27.15, id="a slow walker waits"),
        pytest.param([(5, 12), (17, 12)], {"period": 0.8}, 5, 26.25, id="a slow walker hesitates"),
        pytest.param([(5, 12), (17, 1), (20, 12)], {"period": 0.8}, 5, 29.25, id="a slow turn"),
    ],
)
def test_which_steps_belong_to_a_walk(runs, options, start, stop):
    walks = detect_walks(*stepping(*runs, **options))
    assert [*walks.starts, *walks.stops] == pytest.approx([start, stop], abs=0.1)


@pytest.mark.parametrize(("period", "again"), [(0.55, 14.6), (0.8, 18.6), (1.5, 26.3)])
def test_a_stand_still_parts_two_walks(period, again):
    walks = detect_walks(*stepping((5, 12), (again, 12), period=period))
    assert walks.starts == pytest.approx([5, again], abs=0.1)


@pytest.mark.parametrize("patient", [6, 104, 228])
def test_a_real_patients_walk_is_one_piece(real_data, patient):
    file, feet = real_data / "patients_imu" / f"{patient}-1.csv", ["l=LRX,LRY,LRZ", "r=RRX,RRY,RRZ"]
    assert events_table([file], "imu", (), 100, False, feet).split()[5::3] == ["start", "stop"]


def test_a_wait_is_counted_from_when_both_feet_are_down():
    activity, steps = stepping((5, 20), (16.5, 1))
    steps.loc[38, "onset"] -= 0.3  # this foot is lifted before the other has landed
    assert detect_walks(activity, steps).stops == pytest.approx([16.95], abs=0.1)


def test_resting_one_foot_after_a_walk_is_no_step():
    activity, steps = stepping((5, 20))
    rest = steps_from_markers([16.6, 18.6], ["left toe_off", "left heel_strike"])
    assert detect_walks(activity, pd.concat([steps, rest])).stops == pytest.approx([15.9], abs=0.1)


def test_a_very_slow_walkers_steps_give_the_stop(feet, marks):
    slow = [(Path(), replace(i, times=3 * i.times, gyroscope=i.gyroscope / 3)) for i in feet]
    assert walks_of_imus(slow)[1].stops == pytest.approx([3 * marks.onset.max()], abs=0.3)


def test_swivelling_after_the_last_step_does_not_delay_the_stop(feet, marks):
    last, turned = marks.onset.max(), []
    for imu in feet:
        times = np.r_[imu.times, imu.times[-1] + np.arange(1, 400) / 100]
        gyroscope = np.vstack([imu.gyroscope, np.zeros((399, 3))])
        swivel = 1.3 * ((times > last + 0.2) & (times < last + 1.6))
        turned.append((times, gyroscope + np.outer(swivel, [0.5, 0, 0.87])))
    activity = combine([angular_speed(times, None, own) for times, own in turned])
    assert detect_walks(activity).stops[0] > last + 1
    assert detect_walks(activity, steps_from_imus(*turned)).stops == pytest.approx([last], abs=0.3)


@pytest.mark.parametrize("time", ["10_21_14", "10_22_31"])
def test_insoles_against_the_makers_report(real_data, time):
    folder = real_data / "devices" / "moticon"
    found = events(folder / f"230927_{time.replace('_', '')}.txt", sensor="insole")
    for side in SIDES:
        report = pd.read_excel(folder / f"gait_report_230927_{time}.xlsx", f"{side.title()} Steps")
        # It lists whole stances, so neither a walk's first toe-off nor its last heel strike.
        strikes, offs = (times_of(found, kind, side) for kind in ("heel_strike", "toe_off"))
        np.testing.assert_allclose(strikes[:-1], report["Initial contact (s)"], atol=0.05)
        np.testing.assert_allclose(offs[1:], report["Toe off (s)"], atol=0.05)


def test_an_insoles_unit_zero_and_drift_change_no_step(real_data):
    insole = read_sensor(real_data / "devices/gaitpdb/GaCo01_01.txt", "left total force")
    changed = (insole.values + 2000 + 1.5 * insole.times) / 9.81
    plain, other = (steps_from_insoles(each, None) for each in (insole, (insole.times, changed)))
    assert len(plain) > 180 and agreement(plain, other, 0.02) > 0.98


def test_a_stamp_of_three_times_the_weight_changes_no_step():
    times = np.arange(2000) / 100
    load = 700.0 * ((times % 1 < 0.6) | (times < 5))
    stamped = load + 1400 * (np.abs(times - 2) < 0.15)
    expected = steps_from_insoles((times, load), None)
    pd.testing.assert_frame_equal(steps_from_insoles((times, stamped), None), expected, atol=0.005)


def test_a_patients_steps_take_turns(real_data):
    steps = events(real_data / "devices/gaitpdb/GaPt03_01.txt", sensor="insole")
    order = {("heel_strike", "left"): 0, ("toe_off", "right"): 1, ("heel_strike", "right"): 2}
    places = [order.get(event, 3) for event in zip(steps.trial_type, steps.side, strict=True)]
    assert len(places) > 250 and np.mean(np.diff(places) % 4 == 1) > 0.97


def test_standing_on_insoles_gives_no_steps(real_data, rng):
    insole = read_sensor(real_data / "devices/moticon/230927_102114.txt", "right total force")
    standing, times = insole.times > 14, np.arange(6000) / 100
    for load in [
        (insole.times[standing], insole.values[:, standing]),
        (times, 350 + 60 * np.sin(3 * times) + rng.normal(0, 3, 6000)),
        (times, np.zeros(6000)),
    ]:
        with pytest.raises(InputError, match="the right foot: it is never lifted"):
            steps_from_insoles(None, load)


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("Left Foot Strike", "heel_strike left"),
        ("Right Foot Off", "toe_off right"),
        ("RightHS", "heel_strike right"),
        ("LTO", "toe_off left"),
        ("ic_r", "heel_strike right"),
        ("Stimulus/LHS", "heel_strike left"),
        ("steps:right/toe_off", "toe_off right"),
    ],
)
def test_a_markers_name_gives_its_event_and_side(name, meaning):
    steps = steps_from_markers([1, 2, 3], [name, "LeftButtonPress", "LeftStep"])
    assert (steps.trial_type + " " + steps.side).tolist() == [meaning]


def test_markers_that_cannot_be_steps_are_refused():
    with pytest.raises(InputError, match="do not say which foot"):
        steps_from_markers([1], ["heel_strike"])
    with pytest.raises(InputError, match=r"no marker is a heel strike.*are: go"):
        steps_from_markers([1], ["go"])
    with pytest.warns(UserWarning, match="Left out 1 steps with no side: toe_off"):
        steps_from_markers([1, 2], ["LHS", "toe_off"])


def test_events_stored_in_c3d_files(real_data):
    folder = real_data / "devices" / "c3d"
    steps = steps_from_c3d(folder / "Eb015pr.c3d")
    assert steps.onset.tolist() == pytest.approx([2.72, 5.4, 7.32])
    assert steps.trial_type.tolist() == ["heel_strike", "heel_strike", "toe_off"]
    pd.testing.assert_frame_equal(events(folder / "Eb015pr.c3d", sensor=None)[[*steps]], steps)
    with pytest.raises(InputError, match=r"markers_analogs\.c3d: no marker"):
        steps_from_c3d(folder / "markers_analogs.c3d")


def test_gait_parameters_of_a_known_limp():
    """Strides of 1.0 and 1.2 s in turn; swings of 0.44 s on the left and 0.36 s on the right."""
    left = np.cumsum([1.0, 1.2] * 10 + [1.0])
    onsets = np.r_[left, left - 0.44, left + 0.5, left + 0.5 - 0.36]
    names = np.repeat(["LHS", "LTO", "RHS", "RTO"], len(left))
    twice = steps_from_markers(np.r_[onsets, onsets + 60], [*names, *names])  # with a pause between
    gait = gait_parameters(twice)
    assert gait.n_strides == 80
    assert gait[1:] == pytest.approx(
        (120 / 1.1, 1.1, 0.1 / 1.1, 1 - 0.4 * (1 + 1 / 1.2) / 2, 0.2), rel=0.01
    )


@pytest.mark.slow
def test_the_command_prints_a_table_that_reads_back(real_data, marks, gaitkit, tmp_path):
    files = [real_data / "walk_imu" / f"3-1_{place}.txt" for place in ("rf", "lb", "lf")]
    done = gaitkit("events", *files, "--sensor", "imu", "--steps")
    table = pd.read_csv(io.StringIO(done.stdout), sep="\t")
    assert [*table] == ["onset", "duration", "trial_type", "side"]
    assert table.trial_type.iloc[[0, -1]].tolist() == ["start", "stop"]
    assert agreement(marks, table[1:-1], 0.1) >= 0.95
    assert "steps a minute" in done.stderr
    (saved := tmp_path / "events.tsv").write_text(done.stdout)
    assert agreement(table[1:-1], events(saved, sensor="markers"), 1e-6) == 1


@pytest.mark.parametrize(
    "kinds", [("heel_strike", "toe_off"), ("FS", "FO"), ("Touchdown", "Lift-off")]
)
@pytest.mark.parametrize("sides", [("left.", "Right foot"), ("LF", "R"), ("\uff2c", "rt")])
def test_a_table_gives_its_steps_however_they_are_typed(tmp_path, kinds, sides):
    rows = [f"{n + 1}.5,{kinds[n]},{sides[n]}" for n in (0, 1)]
    (file := tmp_path / "steps.csv").write_text("\n".join(["onset,event,side", *rows]), "utf-8")
    found = events(file, sensor="markers").drop(columns="duration").to_numpy().tolist()
    assert found == [[1.5, "heel_strike", "left"], [2.5, "toe_off", "right"]]


def test_a_side_that_is_not_understood_is_named_once(tmp_path):
    (file := tmp_path / "steps.csv").write_text("onset,event,side\n1,HS,left\n2,HS,rechts\n3,go,x")
    with pytest.warns(UserWarning) as caught:
        assert events(file, sensor="markers").onset.tolist() == [1]
    assert [str(each.message) for each in caught if "steps.csv" in str(each.message)] == [
        "Column side of steps.csv has rechts, so those steps have no side. Write left or right."
    ]


def test_sides_come_from_names_or_else_from_the_order(real_data, marks, tmp_path, capsys):
    files = [tmp_path / "a.txt", tmp_path / "b.txt"]
    for file, foot in zip(files, ("lf", "rf"), strict=True):
        file.write_bytes((real_data / "walk_imu" / f"3-1_{foot}.txt").read_bytes())
    assert agreement(marks, events(*files, sensor="imu")[1:-1], 0.1) >= 0.95
    assert "the first, a, is taken as the left" in "".join(capsys.readouterr())
    for one in (files[0], real_data / "walk_imu" / "3-1_lb.txt"):
        with pytest.raises(InputError, match="one IMU on each foot"):
            events(one, sensor="imu")


@pytest.mark.parametrize(
    ("sensor", "with_steps", "message"),
    [(None, False, "--sensor imu"), ("emg", True, "EMG does not"), ("c3d", False, "Add --steps")],
)
def test_options_that_do_not_go_together(tmp_path, sensor, with_steps, message):
    with pytest.raises(InputError, match=message):
        events_table([tmp_path / "walk.csv"], sensor, (), None, with_steps)
