"""The names that `family=` takes. The command's choices and the report's wording come from this table."""

from cpuelib._fit.conventions import Conventions
from cpuelib._fit.families import Binomial, Family, Lognormal
from cpuelib._fit.log_link import Gamma, NegativeBinomial
from cpuelib._fit.tweedie import Tweedie
from cpuelib.errors import ModelError

#: Each model's parts, with their error distributions.
FAMILIES: dict[str, dict[str, type[Family]]] = {
    "delta-lognormal": {"presence": Binomial, "positive": Lognormal},
    "delta-gamma": {"presence": Binomial, "positive": Gamma},
    "negative-binomial": {"catch": NegativeBinomial},
    "tweedie": {"catch": Tweedie},
}


def families_of(name: str, conventions: Conventions) -> dict[str, Family]:
    """The parts of a model, each with its family."""
    parts = FAMILIES[name]
    power = conventions.tweedie_power
    if power is not None and Tweedie not in parts.values():
        raise ModelError(f"tweedie_power needs family='tweedie', not {name!r}.")
    return {part: Tweedie(power) if kind is Tweedie else kind() for part, kind in parts.items()}
