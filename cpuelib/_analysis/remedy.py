"""A change to an analysis, written so that it can be typed on the command line or in Python."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cpuelib._sets.messages import option


@dataclass(frozen=True)
class Remedy:
    """Arguments to give, and arguments to take away. A list joins what that argument holds already."""

    add: Mapping[str, Any]
    remove: Mapping[str, Any] = field(default_factory=dict)

    @property
    def options(self) -> str:
        return _without(_options(self.add), _options(self.remove))

    def __str__(self) -> str:
        python = _without(_python(self.add), _python(self.remove))
        return f"Run it {'with ' * bool(self.add)}{self.options} (in Python, {python})"


def _without(added: str, removed: str) -> str:
    return " ".join(filter(None, [added, removed and f"without {removed}"]))


def _options(arguments: Mapping[str, Any]) -> str:
    typed = []
    for name, given in arguments.items():
        flag = name.removesuffix("s").replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            typed.append(option(flag, *value) if isinstance(value, tuple) else option(flag, value))
    return " ".join(typed)


def _python(arguments: Mapping[str, Any]) -> str:
    def written(name: str, value: Any) -> str:
        if name == "bootstrap":
            cluster = f", cluster={arguments['cluster']!r}" if "cluster" in arguments else ""
            return f"bootstrap(result, seed=1{cluster})"
        return f"{name}={value!r}" + " in the selection rule" * (name == "force")

    return ", ".join(written(name, value) for name, value in arguments.items() if name != "cluster")
