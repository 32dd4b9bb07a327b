"""The parameters of Axelrod's original norms and metanorms games."""

from typing import Annotated, Any, ClassVar

from normsim.models.traits import TRAITS
from normsim.parameters.kinds import SWITCH, Amount, Share, choice, whole
from normsim.parameters.point import Generations, Point, Replicates, Seed, parameter
from normsim.parameters.variables import PAYOFF, Variable

SELECTIONS = ("axelrod", "tournament", "roulette", "average")
ALL_EQUAL = ("two", "one")


class AxelrodParameters(Point):
    """The defaults are Axelrod's. They never change: random streams are derived from them."""

    model: ClassVar[str] = "axelrod"

    metanorms: Annotated[bool, SWITCH] = parameter(True, "Whether not punishing is punished too.")
    agents: Annotated[int, whole(2, 10**4)] = parameter(20, "Number of agents.", "N")
    rounds: Annotated[int, whole(1, 1000)] = parameter(4, "Rounds in a generation.")
    temptation: Amount = parameter(3.0, "Gain from a defection.", "T")
    harm: Amount = parameter(1.0, "Loss of each other agent from a defection.", "H")
    penalty: Amount = parameter(9.0, "Loss of a defector from one punishment.", "P")
    enforcement_cost: Amount = parameter(2.0, "Cost of one punishment to the punisher.", "E")
    meta_penalty: Amount = parameter(9.0, "Loss from one meta-punishment.", "P′")
    meta_enforcement_cost: Amount = parameter(2.0, "Cost of one meta-punishment.", "E′")
    coupling: Annotated[str, choice("linked", "independent")] = parameter(
        "linked",
        "Under linked, meta-vengefulness equals vengefulness. Under independent, it has three bits "
        "of its own.",
    )
    selection: Annotated[str, choice(*SELECTIONS)] = parameter("axelrod", "How parents are chosen.")
    all_equal: Annotated[str, choice(*ALL_EQUAL)] = parameter(
        "two", "Offspring of each agent when all payoffs are equal, under selection: axelrod."
    )
    mutation_rate: Share = parameter(0.01, "Chance that a bit flips.")
    generations: Generations = parameter(100, "Length of a run.")
    replicates: Replicates = parameter(5, "Number of runs, each with its own start.")
    seed: Seed = parameter(2003, "The same seed gives the same numbers.")

    @property
    def traits(self) -> tuple[str, ...]:
        shared = ("boldness", "vengefulness")
        free = self.metanorms and self.coupling == "independent"
        return (*shared, "meta_vengefulness") if free else shared

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (*(TRAITS[name] for name in self.traits), PAYOFF)

    def effective(self) -> dict[str, Any]:
        without_effect = (
            set() if self.metanorms else {"meta_penalty", "meta_enforcement_cost", "coupling"}
        )
        if self.selection != "axelrod":
            without_effect.add("all_equal")
        return {
            key: value for key, value in super().effective().items() if key not in without_effect
        }
