"""The ranges of the calculations' arguments, against which `slabwatch calc` checks its options."""

from typing import Annotated

from pydantic import Field

Positive = Annotated[float, Field(gt=0, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]
Share = Annotated[float, Field(ge=0, le=1)]
Celsius = Annotated[float, Field(ge=-60, le=80)]
