"""The parameters of Sobkowicz's norms game on a network."""

from typing import Annotated, Any, ClassVar

from normsim.parameters.fields import (
    SWITCH,
    TRAITS,
    Amount,
    Kind,
    Share,
    as_text,
    choice,
    number,
    optional,
    or_word,
    read_path,
    whole,
)
from normsim.parameters.point import Generations, ParameterError, Point, Replicates, Seed, parameter

GAMES = ("norms", "metanorms", "bounty")
COUPLINGS = ("independent", "exclusive", "linked")
MUTATIONS = ("redraw_all", "redraw_one", "step")
TOPOLOGIES = ("small_world", "nearest_neighbour", "random", "complete", "scale_free", "lattice")
MAX_AGENTS = 10**8


def _read_network(value: Any) -> Any:
    from normsim.networks.given import given_network  # brings NumPy, which most configs spare

    return given_network(value)


COUNT = whole(1, MAX_AGENTS)
NETWORK = Kind(
    _read_network, "the path of a network file (in Python also a networkx graph)", unread=read_path
)


class Parameters(Point):
    """The defaults are the paper's. They never change: random streams are derived from them."""

    model: ClassVar[str] = "sobkowicz"
    code: ClassVar[tuple[str, ...]] = ("networks/*.py",)
    outside_streams: ClassVar[tuple[str, ...]] = (  # the harm changes no ranking
        *Point.outside_streams,
        *("per_agent", "snapshots", "harm"),
    )

    game: Annotated[str, choice(*GAMES)] = parameter("metanorms", "Which payoffs apply.")
    agents: Annotated[int, whole(2, MAX_AGENTS)] = parameter(2000, "Number of agents.", "N")
    treasure: Amount = parameter(10.0, "Gain from breaking the norm.", "T")
    penalty: Amount = parameter(20.0, "Fine for breaking the norm.", "P")
    meta_penalty: Amount = parameter(3.0, "Fine for not enforcing the norm.", "P′")
    enforcement_cost: Amount = parameter(2.0, "Cost of vengefulness.", "E")
    meta_enforcement_cost: Amount = parameter(1.0, "Cost of meta-vengefulness.", "E′")
    harm: Amount = parameter(12.0, "Harm that norm breaking does to everybody.", "H")
    enforcers: Annotated[int, COUNT] = parameter(1, "Neighbours needed to punish.")
    meta_enforcers: Annotated[int | None, optional(COUNT)] = parameter(
        None, "Neighbours needed to meta-punish; unset means as many as enforcers."
    )
    bounty_fraction: Share = parameter(0.05, "Share of each fine paid out as bounty.", "f")
    coupling: Annotated[str, choice(*COUPLINGS)] = parameter(
        "independent", "Ties between traits: exclusive is v = 1 − b, linked is v′ = v."
    )
    levels: Annotated[int | str, or_word(whole(2, 10**9), "continuous")] = parameter(
        11, "Evenly spaced values that a trait can take."
    )
    start: Annotated[tuple[float, ...] | str, or_word(TRAITS, "random")] = parameter(
        "random", "The traits of everybody at the start."
    )
    topology: Annotated[str, choice(*TOPOLOGIES)] = parameter("small_world", "Kind of network.")
    network: Annotated[Any, optional(NETWORK)] = parameter(
        None, "Your own network; replaces agents, topology and the degree."
    )
    filling_factor: Share = parameter(0.005, "Share of all pairs that are linked.", "φ")
    degree_reading: Annotated[str, choice("definition", "text")] = parameter(
        "definition", "Neighbours per agent: definition is φ(N − 1), text is φN/2."
    )
    mean_degree: Annotated[int | None, optional(COUNT)] = parameter(
        None, "Neighbours per agent; replaces filling_factor and degree_reading.", "k"
    )
    rewiring: Share = parameter(0.01, "Share of a small world's links moved to random pairs.")
    selection_fraction: Annotated[float, number(0, 0.5)] = parameter(
        0.01, "Share of agents replaced in a generation."
    )
    ties: Annotated[str, choice("random", "index")] = parameter(
        "random", "How equal payoffs rank. index favours later agents; it is there to be measured."
    )
    mutation_rate: Share = parameter(0.001, "Share of agents that mutate in a generation.")
    mutation: Annotated[str, choice(*MUTATIONS)] = parameter("redraw_all", "How an agent mutates.")
    generations: Generations = parameter(2000, "Length of a run.")
    replicates: Replicates = parameter(32, "Runs, each with its own network and start.")
    seed: Seed = parameter(2003, "Root of all random streams.")
    per_agent: Annotated[bool, SWITCH] = parameter(
        False, "Also keep every agent's final traits and payoff."
    )
    snapshots: Annotated[int, whole(0, 10**5)] = parameter(
        0, "Also keep every agent's traits at this many evenly spaced generations."
    )

    @property
    def traits(self) -> tuple[str, ...]:
        shared = ("boldness", "vengefulness")
        return (*shared, "meta_vengefulness") if self.game == "metanorms" else shared

    @property
    def size(self) -> int:
        """N, wherever it comes from."""
        return len(self.network.names) if self.network else self.agents

    @property
    def complete(self) -> bool:
        return self.topology == "complete" and not self.network

    @property
    def degree(self) -> float:
        """The mean number of neighbours, k. It is whole unless the network is the user's."""
        if self.network:
            return 2 * len(self.network.links) / self.size
        if self.complete:
            return self.agents - 1
        if self.mean_degree is not None:
            return self.mean_degree
        others = self.agents - 1 if self.degree_reading == "definition" else self.agents / 2
        return round(self.filling_factor * others)

    @property
    def meta_quorum(self) -> int:
        return self.meta_enforcers or self.enforcers

    def check(self) -> None:
        if not self.network and not 1 <= self.degree < self.agents:
            key = "filling_factor" if self.mean_degree is None else "mean_degree"
            raise ParameterError(
                key,
                f"{key} is {as_text(getattr(self, key))}, which gives {self.degree} neighbours, "
                f"but with agents = {self.agents} each must have from 1 to {self.agents - 1}. "
                "Set mean_degree in that range, or change agents.",
            )
        if isinstance(self.start, tuple) and isinstance(self.levels, int):
            steps = self.levels - 1
            if any(abs(trait * steps - round(trait * steps)) > 0.01 for trait in self.start):
                raise ParameterError(
                    "start",
                    f"start is {as_text(self.start)}, but with levels = {self.levels} each trait "
                    f"must be a multiple of {1 / steps:.4g}. Change it, or set levels: continuous.",
                )

    def recorded(self) -> dict[str, Any]:
        return super().recorded() | {"agents": self.size}

    def effective(self) -> dict[str, Any]:
        values = super().effective() | {"mean_degree": self.degree}
        idle = {"filling_factor", "degree_reading"}
        if self.game != "metanorms":
            idle |= {"meta_penalty", "meta_enforcement_cost", "meta_enforcers"}
            if self.coupling == "linked":
                idle.add("coupling")
        if self.meta_quorum == self.enforcers:
            idle.add("meta_enforcers")
        if self.game != "bounty":
            idle.add("bounty_fraction")
        if self.topology != "small_world":
            idle.add("rewiring")
        if self.complete:
            idle.add("mean_degree")
        if self.network:
            idle |= {"agents", "topology", "mean_degree", "rewiring"}
        return {key: value for key, value in values.items() if key not in idle}
