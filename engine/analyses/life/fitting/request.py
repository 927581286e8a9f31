"""The options by which the user asks for a life model. The life and the replacement analysis share them."""

from dataclasses import dataclass
from typing import Any

from engine.errors import InputError
from engine.models.life.distributions import DistributionForm
from engine.models.life.families import DistributionFamily
from engine.options import OptionKind, option

BEST_FAMILY = "best"
FAMILY_LABELS = {family.value: family.capitalize() for family in DistributionFamily}
FORM_NAMES = {
    DistributionForm.LIMITED: "limited population",
    DistributionForm.MIXTURE: "second population",
    DistributionForm.FAILURE_FREE: "failure-free period",
}


def distribution_option(**details: Any) -> Any:
    """Return the declaration of the option that chooses the family of distributions."""
    choices = {BEST_FAMILY: "Best for each mode", **FAMILY_LABELS}
    return option(BEST_FAMILY, "Distribution", OptionKind.CHOICE, "Of each mode's lives.", choices=choices, **details)


def populations_option(**details: Any) -> Any:
    """Return the declaration of the option that chooses a single, a limited or a mixed population."""
    choices = {
        DistributionForm.SINGLE.value: "One",
        DistributionForm.LIMITED.value: "Only some units can fail",
        DistributionForm.MIXTURE.value: "Two, mixed",
    }
    help_text = "For lives that one distribution fits badly."
    return option(
        DistributionForm.SINGLE.value, "Populations", OptionKind.CHOICE, help_text, choices=choices, **details
    )


def failure_free_option() -> Any:
    """Return the declaration of the option that asks for a failure-free period."""
    return option(
        False, "Failure-free period", OptionKind.FLAG, "Fits an age before which nothing fails.", advanced=True
    )


@dataclass(frozen=True)
class ModelRequest:
    """The life model that the user asked for."""

    family: str = BEST_FAMILY  # or the value of a family
    form: DistributionForm = DistributionForm.SINGLE
    assumed_shape: float | None = None  # a Weibull β


def model_request(family: str, populations: str, failure_free: bool, assumed_shape: float | None) -> ModelRequest:
    """Return the request that these option values make. Raise InputError if they do not go together."""
    special_choices = [populations != DistributionForm.SINGLE, failure_free, bool(assumed_shape)]
    if sum(special_choices) > 1:
        raise InputError("An assumed shape, populations and a failure-free period cannot be combined. Choose one.")
    if assumed_shape and family not in (BEST_FAMILY, DistributionFamily.WEIBULL):
        raise InputError(f"An assumed shape is the β of a Weibull life, so it cannot go with a {family} one.")
    form = DistributionForm.FAILURE_FREE if failure_free else DistributionForm(populations)
    return ModelRequest(family, form, assumed_shape)
