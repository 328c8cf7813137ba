"""The study's answers in words. Nothing is decided here: every answer comes from the results."""

from collections.abc import Sequence

from chaostsp.chaos.controls import CONTROLS
from chaostsp.reporting.formats.wording import in_prose
from chaostsp.study.results import ArmResult, Ladder

_NUMBERS = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_METHODS = {"simulated_annealing": "annealing", "genetic": "genetic", "ant_colony": "ant colony"}


def control_name(control: ArmResult) -> str:
    """Return what the control has in place of the chaos, such as `a periodic map`."""
    return CONTROLS[control.rung].noun_in(control.algorithm)


def short_answer(ladder: Ladder) -> str:
    """Return `Yes`, `No` or `Undecided`, in reply to "is the chaos needed?"."""
    return ladder.chaos.answer.capitalize()


def headline(main: Sequence[Ladder]) -> str:
    """Return the answer for all the methods together, in a few sentences."""
    needed, unneeded, undecided = (
        [ladder.chaos.arm for ladder in main if ladder.chaos.answer == answer]
        for answer in ("yes", "no", "undecided")
    )
    sentences = [
        f"The chaos is shown to be needed in {_number(needed)} of the {_number(main)} methods"
    ]
    if needed:
        sentences[0] += f", against the controls that were tried: {in_prose(needed)}"
    if unneeded:
        share = "each" if len(unneeded) == len(main) else _number(unneeded)
        sentences.append(f"In {share}, a control without chaos does about as well or better")
    if undecided:
        sentences.append(f"For {in_prose(undecided)} the planned trials cannot tell")
    return ". ".join(sentences) + "."


def answer_sentences(ladders: Sequence[Ladder]) -> list[str]:
    """Return the answer and its reason for each arm."""
    return [f"{ladder.chaos.arm}: {short_answer(ladder)}. {ladder.chaos.why}" for ladder in ladders]


def variants_sentence(variants: Sequence[Ladder]) -> str:
    """Return how the variants and the subsets are answered, and name each that gets a yes."""
    answers = [ladder.chaos.answer for ladder in variants]
    helped = [ladder.chaos.arm for ladder in variants if ladder.chaos.answer == "yes"]
    yes = f"yes for {len(helped)} ({in_prose(helped, len(helped))})" if helped else "yes for none"
    return (
        f"Among {len(variants)} variants and subsets of the instances, the answer is no for "
        f"{answers.count('no')}, undecided for {answers.count('undecided')}, and {yes}."
    )


def league_sentence(league: Sequence[Ladder]) -> str:
    """Return how often a map in a role does better or worse than ordinary random numbers."""
    marks = [entry.controls[0].mark for entry in league]
    shorter, longer = marks.count("shorter"), marks.count("longer")
    return (
        f"Of {len(league)} ways to put a map into a method, {shorter or 'none'} gave shorter tours "
        f"than ordinary random numbers, and {longer or 'none'} gave longer ones. "
        f"In the other {len(league) - shorter - longer} no difference was found."
    )


def league_place(entry: ArmResult) -> tuple[str, str, str]:
    """Return the map, the method and the role of one arm of the league, as labels."""
    method = _METHODS[entry.algorithm]
    if entry.source.startswith("every("):
        count, _, name = entry.source.removeprefix("every(").removesuffix(")").partition(",")
        return name.strip(), method, f"all, 1 number in {count}"
    return entry.source, method, entry.role


def _number(items: Sequence[object]) -> str:
    return _NUMBERS[len(items)] if len(items) < len(_NUMBERS) else str(len(items))
