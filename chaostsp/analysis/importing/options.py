"""The options `--columns` and `--only`, and the error that proposes values for them."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from chaostsp.core.errors import InputError, suggestion

ROLES = (
    *("instance", "arm", "algorithm", "length", "mean", "best", "trial", "seed", "seconds"),
    *("evaluations", "iterations", "tour", "optimum", "valid", "error"),
)


class Options(NamedTuple):
    """How the user wants a table of results to be read."""

    columns: Mapping[str, str] = {}
    """For each role, the titles or places of its columns, joined by `+`. It is empty for none."""
    only: Mapping[str, Sequence[str]] = {}
    """The values to keep, by the title or place of their column."""
    metric: str | None = None

    @classmethod
    def parse(cls, columns: Any, only: Any, metric: str | None) -> "Options":
        """Read the options as the command line gives them, or as dicts."""
        if isinstance(columns, str):
            columns = dict(_pairs("columns", re.split(r",(?=\s*\w+\s*=)", columns)))
        if isinstance(only, str | list | tuple):
            pairs = _pairs("only", [only] if isinstance(only, str) else only)
            only = {key: [value for own, value in pairs if own == key] for key, _ in pairs}
        if not isinstance(columns or {}, Mapping) or not isinstance(only or {}, Mapping):
            raise InputError('columns and only are dicts, as in columns={"length": "bestF"}')
        roles = {str(role).lower(): "+".join(_texts(own)) for role, own in (columns or {}).items()}
        for role in roles.keys() - set(ROLES):
            raise InputError(f"columns: unknown role {role!r}. {suggestion(role, ROLES)}")
        if len(roles.keys() & {"length", "mean", "best"}) > 1:
            raise InputError("columns: give only one of length, mean and best")
        return cls(roles, {str(key): _texts(own) for key, own in (only or {}).items()}, metric)

    def words(self) -> list[str]:
        """Return the options as words of a command."""
        words = []
        if self.columns:
            words += ["--columns", ",".join(f"{role}={own}" for role, own in self.columns.items())]
        for column, values in self.only.items():
            words += [word for value in values for word in ("--only", f"{column}={value}")]
        return words + (["--metric", self.metric] if self.metric else [])

    def __str__(self) -> str:
        """Return the options as Python's arguments."""
        return ", ".join(f"{name}={value!r}" for name, value in self._asdict().items() if value)


def _pairs(option: str, items: Sequence[Any]) -> list[tuple[str, str]]:
    parts = [str(item).partition("=") for item in items]
    for key, equals, _ in parts:
        if not (key.strip() and equals):
            example = "length=bestF,instance=n" if option == "columns" else "arm=mine"
            raise InputError(f"{option}: write it as in {example}, and not as {key!r}")
    return [(key.strip(), value.strip()) for key, _, value in parts]


def _texts(values: Any) -> list[str]:
    is_many = isinstance(values, list | tuple | set | range)
    return [str(value) for value in (values if is_many else [values]) if value is not None]


class UnclearTable(InputError):
    """A table cannot be read without asking. `proposal` holds options that would settle it."""

    def __init__(self, why: str, proposal: Options) -> None:
        super().__init__(why)
        self.proposal = proposal

    def with_remedy(self, spelt: Callable[[Options], str]) -> InputError:
        """Return the error with its proposal, which `spelt` writes as a command or as a call."""
        if self.proposal.columns or self.proposal.only:
            remedy = (
                f"Check that this says what they mean, and then use it:\n  {spelt(self.proposal)}"
            )
        else:
            example = spelt(Options({"length": "A", "instance": "B", "arm": "C"}))
            remedy = f"Say what they mean, with their titles or places for A, B and C:\n  {example}"
        return InputError(f"{self}\n{remedy}")
