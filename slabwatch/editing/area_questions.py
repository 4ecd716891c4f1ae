"""Ask which area a measurer's name means, once for each word, and remember the answer in site.toml."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.review import Choice
from slabwatch.ingest.room_names import parse_name, parse_room
from slabwatch.ingest.table_words import plain_words
from slabwatch.ingest.zone_finder import DOUBT_MARK, WHOLE_FLAT, ZoneFinder, ZoneMatch
from slabwatch.languages import Words, in_all_languages, joined, words

# These are ours, and keep the page workable on a phone.
MOST_QUESTIONS = 30
MOST_PLACES_ASKED_SINGLY = 6  # of rows that name only their flat
MOST_NAMES_LISTED = 6

# The answers that are no zones.
ASK_EACH = "?each"
NOT_KNOWN = "?later"  # a short list of answers has no other way to take a tap back


class Guess(NamedTuple):
    """A place whose area is not known."""

    name: str  # its row's flat and room, as they were typed
    place: str
    match: ZoneMatch


def ask_areas(edit: Edit, answers: Answers, finder: ZoneFinder, guesses: Iterable[Guess]) -> dict[Guess, str]:
    """Return the zone that the user has chosen for each guess. One that is unanswered is left out."""
    questions = _Questions(edit, answers, finder)
    singles = []
    for group in _sharing_one_answer(finder, guesses):
        if group[0].match.word or len(group) > MOST_PLACES_ASKED_SINGLY:
            questions.ask_for_all(group)
        else:
            singles += group
    for group in _sharing_one_name(singles):
        questions.ask_for_name(group, group[0].match.candidates)
    if questions.postponed_count:
        edit.review.to_confirm.append(words("ask/area/more", count=questions.postponed_count))
    return questions.zones


def guess_words(candidates: Sequence[str]) -> Words:
    """Return what marks a row as a guess, and tells what it holds up."""
    if not candidates:
        return words("read/guess/anywhere")
    return words("read/guess", zones=listed(candidates), count=len(candidates))


def listed(names: Sequence[str]) -> Words:
    """Return the first few of some names, and how many more there are."""
    parts = [in_all_languages(name) for name in names]
    if len(parts) > MOST_NAMES_LISTED + 1:
        parts[MOST_NAMES_LISTED:] = [words("read/others", count=len(parts) - MOST_NAMES_LISTED)]
    return joined(parts)


def _sharing_one_answer(finder: ZoneFinder, guesses: Iterable[Guess]) -> list[list[Guess]]:
    """Group the guesses that have one word for their room, or none, in flats that have the same areas."""
    groups: dict[object, list[Guess]] = {}
    for guess in dict.fromkeys(guesses):
        rooms = tuple(finder.room_of(zone) for zone in guess.match.candidates)
        is_flat_alone = len(set(rooms)) == len(rooms) > 1 and not parse_name(guess.name).words
        key: object = guess
        if guess.match.word or (is_flat_alone and not guess.name.endswith(DOUBT_MARK)):
            key = (parse_room(guess.match.word).meaning, rooms)
        groups.setdefault(key, []).append(guess)
    return list(groups.values())


def _sharing_one_name(guesses: list[Guess]) -> list[list[Guess]]:
    """Group the guesses that have one unknown flat and one room. Any other place is asked about by itself."""
    groups: dict[object, list[Guess]] = {}
    for guess in guesses:
        name = parse_name(guess.name)
        key: object = guess
        if name.numbers and name.words and not guess.match.candidates:
            key = guess.name
        groups.setdefault(key, []).append(guess)
    return list(groups.values())


def _question_for_all(group: list[Guess], flats: list[str]) -> Words:
    match = group[0].match
    if not match.word:
        return words("ask/area/flats_alone", flats=listed(flats), count=len(flats))
    if not match.candidates:
        return words("ask/area/word", word=match.word)
    if len(match.candidates) == 1:  # with no other area to choose, the answer tells nothing of other flats
        return words("ask/area/name", name=listed(list(dict.fromkeys(guess.name for guess in group))))
    return words("ask/area/word_in_flats", word=match.word, flats=listed(flats), count=len(flats))


class _Questions:
    """The questions of one edit.

    Attributes:
        zones: The answers so far.
        postponed_count: How many questions did not fit on the page.
    """

    def __init__(self, edit: Edit, answers: Answers, finder: ZoneFinder) -> None:
        self._edit = edit
        self._answers = answers
        self._finder = finder
        self._asked_count = 0
        self.zones: dict[Guess, str] = {}
        self.postponed_count = 0

    def ask_for_all(self, group: list[Guess]) -> None:
        """Ask once about a word, or about the rows that name no room, in however many flats."""
        first = group[0].match
        zones = first.candidates or tuple(self._edit.site.zones)
        flats = list(dict.fromkeys(self._flat(guess) for guess in group if guess.match.candidates))
        options = {zone: self._label(zone, is_for_many_flats=len(flats) > 1) for zone in zones}
        if first.candidates or len(group) > 1:
            options[ASK_EACH] = words("ask/area/each")

        answer = self._ask(_question_for_all(group, flats), options)
        if answer == ASK_EACH:
            self._ask_each(group)
        elif answer:
            for guess in group:
                self.zones[guess] = (guess.match.candidates or zones)[zones.index(answer)]
            if first.word and len(first.candidates) != 1:
                self._remember(first.word, self._finder.room_of(answer))

    def _ask_each(self, group: list[Guess]) -> None:
        notice = words("ask/area/asked_each")
        if notice not in self._edit.review.to_confirm:
            self._edit.review.to_confirm.append(notice)
        for guess in group:
            if (
                guess.match.word
            ):  # it may lie outside its flat, so every area is offered, with the flat's first
                self.ask_for_name(
                    [guess], [*guess.match.candidates, *self._edit.site.zones], may_remember=False
                )
            else:
                self.ask_for_name([guess], guess.match.candidates)

    def ask_for_name(self, group: list[Guess], zones: Sequence[str], may_remember: bool = True) -> None:
        """Ask about one place, or about the places of a flat and a room that the site does not know."""
        name, place, match = group[0]
        shown_name = name.removesuffix(DOUBT_MARK) or "–"
        question = words("ask/area/name", name=shown_name)
        if place and len(group) == 1:
            question = words("ask/area/place", name=shown_name, place=place)
        options = {zone: in_all_languages(zone) for zone in zones or self._most_alike_first(name)}
        answer = self._ask(question, options)
        if not answer:
            return
        self.zones |= dict.fromkeys(group, answer)
        if may_remember and not match.candidates and self._finder.is_rememberable(name, answer):
            self._remember(name, answer)

    def _ask(self, question: Words, options: dict[str, Words]) -> str:
        if self._asked_count >= MOST_QUESTIONS:
            self.postponed_count += 1
            return ""
        if len(options) <= MOST_NAMES_LISTED:
            options = options | {NOT_KNOWN: words("ask/area/later")}
        choice = Choice(question, options, is_required=False)
        if choice not in self._edit.review.choices:
            self._asked_count += 1
            self._edit.review.choose(choice, self._answers)
        answer = choice.answer(self._answers)
        if answer == NOT_KNOWN:
            return ""
        return answer

    def _remember(self, word: str, meant: str) -> None:
        """Keep an answer in place of any earlier one for the same word, however that was spelled."""
        meaning = parse_room(word).meaning
        for earlier_word in list(self._edit.get("room_names") or {}):
            if earlier_word != word and parse_room(earlier_word).meaning == meaning:
                self._edit.set(["room_names", earlier_word], None)
        self._edit.set(["room_names", word], meant)

    def _flat(self, guess: Guess) -> str:
        return self._finder.flat_of(guess.match.candidates[0])

    def _label(self, zone: str, is_for_many_flats: bool) -> Words:
        if not is_for_many_flats:
            return in_all_languages(zone)
        room = self._finder.room_of(zone)
        if room == WHOLE_FLAT:
            return words("ask/area/whole_flat")
        return in_all_languages(room)

    def _most_alike_first(self, name: str) -> list[str]:
        name_words = set(plain_words(name))
        return sorted(
            self._edit.site.zones, key=lambda zone: -len(name_words.intersection(plain_words(zone)))
        )
