"""An error is a key and its values. A terminal and a page each put it into their own words."""

import ast
import pickle
import re
from pathlib import Path
from string import Formatter

import pytest
from pydantic import TypeAdapter

import slabwatch
from slabwatch.errors import Note, UsageError, isolated, suggestion
from slabwatch.languages import TEXTS, shown
from slabwatch.messages import WORDINGS, Message, from_json, from_plain, has_key, located, to_json

PACKAGE = Path(slabwatch.__file__).parent
# What only someone with a text editor or a terminal can act on: site.toml, its keys, options and commands.
NOT_FOR_A_PAGE = re.compile(r"\.toml|[a-z]_[a-z]|\w = |\[\[|(?<!\w)--\w|`|SLABWATCH_|pip install")


def blanks(wording):
    return {name for _, name, _, _ in Formatter().parse(wording) if name}


def without_blanks(wording):
    return "".join(literal for literal, _, _, _ in Formatter().parse(wording))


@pytest.fixture(scope="module")
def package_nodes():
    nodes = []
    for path in PACKAGE.rglob("*.py"):
        if path.parent.name != "messages" or path.name == "__init__.py":
            nodes += ast.walk(ast.parse(path.read_bytes()))
    return nodes


def test_each_message_is_given_the_values_that_its_wordings_need(package_nodes):
    calls = [node for node in package_nodes if getattr(getattr(node, "func", None), "id", "") == "Message"]
    assert len(calls) > 200
    for call in calls:
        values = {keyword.arg for keyword in call.keywords}
        if isinstance(call.args[0], ast.Constant) and None not in values:
            wording = WORDINGS[call.args[0].value]
            assert values == blanks(wording.terminal) | blanks(wording.page), call.args[0].value


def test_each_wording_is_used(package_nodes):
    literals = {node.value for node in package_nodes if isinstance(node, ast.Constant)}
    assert set(WORDINGS) - literals == set()


@pytest.mark.parametrize("language", list(TEXTS))
def test_no_page_tells_its_reader_to_edit_a_key_or_run_a_command(language):
    offending = {}
    for key, text in TEXTS[language].items():
        if key.startswith(("message/", "refused/")) and NOT_FOR_A_PAGE.search(without_blanks(text)):
            offending[key] = text
    assert offending == {}


def test_a_terminal_gets_the_command_and_a_page_gets_a_person_to_ask():
    notes = []
    with isolated(notes, "flat 1"):
        raise KeyError("rh")
    assert notes[0].text == "flat 1: unexpected failure (KeyError('rh')). --debug shows where."
    on_page = shown(notes[0].text, "en")
    assert on_page == "flat 1: slabwatch failed unexpectedly (KeyError('rh')). Tell whoever looks after it."


def test_a_message_inside_another_is_translated_but_a_name_that_looks_like_one_is_not():
    message = located(Message("line", number=4), suggestion("bath", ["None is defined."]))
    assert message == "line 4: Choose from: None is defined.."
    assert shown(message, "fi") == "rivi 4: Vaihtoehdot: None is defined.."


def through_a_worker(message):
    return pickle.loads(pickle.dumps(UsageError(message))).args[0]


def through_a_text_column(message):
    return from_json(str(to_json(message)))


def through_a_stored_result(message):
    adapter = TypeAdapter(Note)
    return adapter.validate_python(adapter.dump_python(Note("refused", message), mode="json")).text


@pytest.mark.parametrize("carried", [through_a_worker, through_a_text_column, through_a_stored_result])
def test_a_message_keeps_its_key_and_plain_english_stays_as_it_is(carried):
    message = carried(located(Path("a.csv"), Message("line", number=4)))
    assert message == "a.csv: line 4"
    assert has_key(message, "line")
    assert shown(message, "sv") == "a.csv: rad 4"
    assert shown(carried("it is empty."), "sv") == "it is empty."


@pytest.mark.parametrize(("key", "values"), [("no/such_key", {}), ("line", {"old_blank": 4})])
def test_a_message_from_a_release_with_other_keys_or_blanks_is_shown_in_its_stored_english(key, values):
    stored = from_plain({"message": "line four", "key": key, "values": values})
    assert shown(stored, "fi") == "line four"
