import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slabwatch.store import ledger
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind
from slabwatch.store.verifying import damage


def with_entries(path, count=3):
    folder = SiteFolder(path)
    for number in range(count):
        with acting(folder) as act:
            act.add(EntryKind.RUN, f"run-{number}", number)
    return folder


def setback_causes(folder):
    with holding(folder):
        return [entry.key for entry in ledger.entries(folder, EntryKind.SETBACK)]


@pytest.mark.parametrize("statement", ["UPDATE entries SET body = '7'", "DELETE FROM entries"])
def test_an_entry_can_be_neither_changed_nor_removed(tmp_path, statement):
    with closing(sqlite3.connect(with_entries(tmp_path).ledger)) as db, pytest.raises(sqlite3.IntegrityError):
        db.execute(statement)


def test_an_act_that_fails_adds_nothing(tmp_path):
    def fail():
        with acting(folder) as act:
            act.add(EntryKind.RUN, "half", 1)
            raise KeyboardInterrupt

    folder = with_entries(tmp_path, 1)
    with pytest.raises(KeyboardInterrupt):
        fail()
    assert (ledger.values(folder, EntryKind.RUN), setback_causes(folder)) == ({"run-0": 0}, [])


def test_a_changed_entry_is_found_and_the_others_are_saved(tmp_path):
    folder = with_entries(tmp_path)
    damaged = folder.ledger.read_bytes().replace(b"run-1", b"run-7")
    folder.ledger.write_bytes(damaged)
    assert "ledger.sqlite is damaged" in damage(folder)[0]
    assert (setback_causes(folder), ledger.values(folder, EntryKind.RUN)) == (
        ["damaged"],
        {"run-0": 0, "run-2": 2},
    )
    assert (folder.store / "damaged-ledger.1.backup").read_bytes() == damaged


@given(st.floats(0, 0.99))
def test_a_ledger_that_is_cut_short_anywhere_is_whole_or_says_so(tmp_path_factory, share):
    folder = with_entries(tmp_path_factory.mktemp("site"))
    whole = folder.ledger.read_bytes()
    folder.ledger.write_bytes(whole[: int(share * len(whole))])
    causes = setback_causes(folder)
    if ledger.values(folder, EntryKind.RUN) != {"run-0": 0, "run-1": 1, "run-2": 2}:
        assert "damaged" in causes


def test_another_ledger_of_the_same_length_is_a_setback(tmp_path):
    folder = with_entries(tmp_path)
    older = folder.ledger.read_bytes()
    with acting(folder, is_marked=False) as act:
        act.add(EntryKind.RUN, "on the laptop", 1)
    forked = folder.ledger.read_bytes()
    folder.ledger.write_bytes(older)
    with acting(folder) as act:
        act.add(EntryKind.RUN, "on the server", 1)
    folder.ledger.write_bytes(forked)
    assert setback_causes(folder) == ["older"]
