"""The wordings that every part of the package shares."""

from slabwatch.messages.wording import Wording

WORDINGS = {
    "located": Wording("{place}: {message}"),
    "joined": Wording("{parts}"),
    "line": Wording("line {number}"),
    "choice/near": Wording('Did you mean "{choice}"?'),
    "choice/none": Wording("None is defined."),
    "choice/nearest": Wording("The nearest names are: {choices}."),
    "choice/all": Wording("Choose from: {choices}."),
    "failure/system": Wording(
        "{cause}. Mend that and run again.",
        page="the computer reported a fault: {cause}. Tell whoever looks after slabwatch.",
    ),
    "failure/unexpected": Wording(
        "unexpected failure ({error}). --debug shows where.",
        page="slabwatch failed unexpectedly ({error}). Tell whoever looks after it.",
    ),
}
