"""The parameters of each model. The config, the API, the command line and the docs use these."""

from normsim.parameters.axelrod import AxelrodParameters
from normsim.parameters.point import ParameterError, Point
from normsim.parameters.sobkowicz import Parameters

MODELS: dict[str, type[Point]] = {cls.model: cls for cls in (Parameters, AxelrodParameters)}

__all__ = ["MODELS", "AxelrodParameters", "ParameterError", "Parameters", "Point"]
