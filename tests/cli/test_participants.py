"""Studies whose labels are in BIDS's participants.tsv."""

import json

import edfio
import pytest

from sklearn_tfeeg.io import read_epochs


@pytest.fixture
def table(tmp_path, rng):
    rows = ["participant_id\tGroup\tage\tscore"]
    for number in range(6):
        person = f"sub-{number + 8}"
        folder = tmp_path / "bids" / person / "eeg"
        folder.mkdir(parents=True)
        samples = rng.normal(0, 20 + 20 * (number % 2), 512)
        signal = edfio.EdfSignal(samples, 64, label="Cz", physical_dimension="uV")
        edfio.Edf([signal]).write(folder / f"{person}_task-rest_eeg.edf")
        group = "alcoholic" if number % 2 else "control"
        rows.append(f"{person}\t{group}\t{20 + number}\t{number or 'n/a'}")
    path = tmp_path / "bids" / "participants.tsv"
    path.write_text("\n".join(rows))
    return path


def test_a_column_labels_each_person_and_one_without_a_value_is_left_out(table):
    with pytest.warns(UserWarning, match="(no value for|no epoch of) .*sub-8"):
        eeg = read_epochs(table.parent, duration=8, file_labels=f"{table}:score")
    people = [eeg.group_names[code] for code in eeg.groups]
    labels = [eeg.target_names[code] for code in eeg.target]
    assert dict(zip(people, labels, strict=True)) == {f"sub-{n + 8}": str(n) for n in range(1, 6)}


def test_inspect_leaves_that_person_out_too(tfeeg, table):
    result = tfeeg("inspect bids --duration 8 --file-labels bids/participants.tsv:score")
    assert result.exit_code == 0 and "5 of 1 channel(s)" in result.stdout
    assert "no value for sub-8" in result.stderr


@pytest.mark.filterwarnings("ignore:.*so their recordings are left out")
def test_a_study_in_which_nobody_has_a_value_is_refused(table):
    with pytest.raises(ValueError, match="no value for any of the recordings"):
        read_epochs(table.parent / "sub-8", duration=8, file_labels=f"{table}:score")


def test_an_unknown_column_or_person_is_named(table):
    with pytest.raises(ValueError, match="no column 'sex'.*group, age, score"):
        read_epochs(table.parent, duration=8, file_labels=f"{table}:sex")
    table.write_text(table.read_text().replace("sub-10", "sub-1"))
    with pytest.raises(ValueError, match="does not list.*sub-10"):
        read_epochs(table.parent, duration=8, file_labels=table)


@pytest.mark.parametrize(("recipe", "column"), [("tf_classifier", ""), ("tf_regressor", ":age")])
def test_the_command_and_its_page_lead_with_people(tfeeg, table, tmp_path, recipe, column):
    line = f"evaluate {recipe} bids --duration 2 --cv 3 --file-labels bids/participants.tsv{column}"
    text = tfeeg(line, "--report", "page.html").stdout
    for shown in (text, (tmp_path / "page.html").read_text("utf-8")):
        assert shown.index("answer for each of 6") < shown.index("answer for each epoch")
        assert "weights" in shown
    assert column or "positive: alcoholic" in text
    people = json.loads(tfeeg(line, "--json").stdout)["people"]
    assert sorted(people["groups"]) == sorted(f"sub-{n}" for n in range(8, 14))
