from typing import Annotated, Any, ClassVar

from normsim.parameters.kinds import SWITCH, Amount, choice, optional, whole
from normsim.parameters.point import Generations, Point, Replicates, Seed, parameter
from normsim.parameters.variables import STOPPED_AT, Variable

HAWK = Variable("hawk", "hawk", share=True, strategy=True)
DOVE = Variable("dove", "dove", share=True, strategy=True)
OWL = Variable("owl", r"_owl $\x$", share=True, strategy=True)  # matplotlib could misread the label
WEALTH = Variable("wealth", "wealth w")
LUCK = Variable("luck", "luck", share=True, shown=False)


class Toy(Point):
    model: ClassVar[str] = "toy"
    # What a plot of the network asks of a point.
    topology: ClassVar = "nearest_neighbour"
    complete: ClassVar = False
    shuffle_links: ClassVar = False
    degree: ClassVar = 2

    agents: Annotated[int, whole(3, 100)] = parameter(6, "Number of agents.")
    network: Annotated[Any, optional(choice("ring"))] = parameter(None, "Always a ring.")
    prize: Amount = parameter(50.0, "Wealth of a hawk.")
    owls: Annotated[bool, SWITCH] = parameter(False, "Whether there is a third strategy.")
    generations: Generations = parameter(8, "Length of a run.")
    replicates: Replicates = parameter(8, "Number of runs.")
    seed: Seed = parameter(1, "Root of all random streams.")
    per_agent: Annotated[bool, SWITCH] = parameter(False, "Also keep every agent.")
    snapshots: ClassVar = 0

    @property
    def size(self):
        return self.agents

    @property
    def variables(self):
        return (HAWK, DOVE, *([OWL] if self.owls else []), WEALTH, LUCK, STOPPED_AT)
