"""The parameters of Sobkowicz's norms game on a network."""

import logging
from collections.abc import Collection
from functools import cache, cached_property
from typing import Annotated, Any, ClassVar

from normsim.errors import unknown
from normsim.inputs.functions.user_function import UserFunction, function_or
from normsim.inputs.network_parameter import NETWORK
from normsim.models.sobkowicz.start_table import START, StartTable, off_levels, on_levels
from normsim.models.traits import TRAITS
from normsim.parameters.changes import CHANGES
from normsim.parameters.fingerprint import digest
from normsim.parameters.kinds import (
    SWITCH,
    Amount,
    Share,
    as_text,
    choice,
    number,
    optional,
    or_word,
    spelling,
    whole,
)
from normsim.parameters.point import (
    Generations,
    ParameterError,
    Point,
    Replicates,
    Seed,
    parameter,
    read_value,
)
from normsim.parameters.variables import PAYOFF, Variable

GAMES = ("norms", "metanorms", "bounty")
COUPLINGS = ("independent", "exclusive", "linked")
MUTATIONS = ("redraw_all", "redraw_one", "step")
SELECTIONS = ("extremes", "fermi", "best_neighbour", "death_birth")
TOPOLOGIES = ("small_world", "nearest_neighbour", "random", "complete", "scale_free", "lattice")
MAX_AGENTS = 10**8
FEW_NEIGHBOURS = 5  # the paper's sparsest network has this many, under degree_reading: text
CONTINUOUS_STEPS = 10**9  # continuous traits have nine decimals, so that their sums stay exact

_NORMS = ("treasure", "penalty", "enforcement_cost", "harm", "enforcers")
PAYOFF_KEYS = {  # the payoff parameters of each game
    "norms": _NORMS,
    "metanorms": (*_NORMS, "meta_penalty", "meta_enforcement_cost", "meta_enforcers"),
    "bounty": (*_NORMS, "bounty_fraction"),
}
ALL_PAYOFF_KEYS = tuple(dict.fromkeys(key for keys in PAYOFF_KEYS.values() for key in keys))


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("normsim").warning(message)


GAME = function_or(GAMES, "me, neighbours", lambda: Parameters)
COUPLING = function_or(COUPLINGS, "boldness, vengefulness, meta_vengefulness", lambda: Parameters)
COUNT = whole(1, MAX_AGENTS)


class Parameters(Point):
    """The defaults are the paper's. They never change: random streams are derived from them."""

    model: ClassVar[str] = "sobkowicz"
    code: ClassVar[tuple[str, ...]] = (
        *("networks/*.py", "models/sobkowicz/start.py", "engine/callbacks.py"),
        "!models/sobkowicz/kernel/checks.py",
    )
    not_in_seed: ClassVar[tuple[str, ...]] = (  # so a shock leaves what came before it
        *Point.not_in_seed,
        *("per_agent", "snapshots", "harm", "changes"),
    )
    functions: ClassVar = ("game", "coupling")

    game: Annotated[Any, GAME] = parameter("metanorms", "Which payoffs apply.")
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
    coupling: Annotated[Any, COUPLING] = parameter(
        "independent", "Ties between traits: exclusive is v = 1 − b, linked is v′ = v."
    )
    levels: Annotated[int | str, or_word(whole(2, 10**9), "continuous")] = parameter(
        11, "Evenly spaced values that a trait can take."
    )
    start: Annotated[Any, START] = parameter("random", "The traits at the start.")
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
    shuffle_links: Annotated[bool, SWITCH] = parameter(
        False, "Each replicate runs on its own shuffle of the links, which keeps every degree."
    )
    selection: Annotated[str, choice(*SELECTIONS)] = parameter(
        "extremes", "Who imitates whom: the worst the best, or by a local rule a neighbour."
    )
    selection_strength: Annotated[float, number(0, 1e300)] = parameter(
        1.0, "How much payoffs count under fermi and death_birth; 0 is drift.", "β"
    )
    selection_fraction: Share = parameter(
        0.01, "Share of agents that imitate in a generation; under extremes at most 0.5."
    )
    ties: Annotated[str, choice("random", "index")] = parameter(
        "random", "How equal payoffs rank. index favours later agents; it is there to be measured."
    )
    mutation_rate: Share = parameter(0.001, "Share of agents that mutate in a generation.")
    mutation: Annotated[str, choice(*MUTATIONS)] = parameter("redraw_all", "How an agent mutates.")
    changes: Annotated[Any, optional(CHANGES)] = parameter(
        None, "Payoff parameters set anew from given generations on."
    )
    generations: Generations = parameter(2000, "Length of a run.")
    replicates: Replicates = parameter(32, "Runs, each with its own network and start.")
    seed: Seed = parameter(2003, "Root of all random streams.")
    per_agent: Annotated[bool, SWITCH] = parameter(
        False, "Also keep every agent's final traits, payoff and degree."
    )
    snapshots: Annotated[int, whole(0, 10**5)] = parameter(
        0, "Also keep every agent's traits at this many evenly spaced generations."
    )

    @classmethod
    def takes_from_top_level(cls, key: str) -> bool:
        return key in cls.model_fields

    @property
    def traits(self) -> tuple[str, ...]:
        shared = ("boldness", "vengefulness")
        return shared if self.game in ("norms", "bounty") else (*shared, "meta_vengefulness")

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (*(TRAITS[name] for name in self.traits), PAYOFF)

    @property
    def steps(self) -> int:
        """A trait is a whole number of steps, divided by this."""
        return self.levels - 1 if isinstance(self.levels, int) else CONTINUOUS_STEPS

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

    @property
    def own_game(self) -> UserFunction | None:
        return self.game if isinstance(self.game, UserFunction) else None

    @property
    def own_coupling(self) -> UserFunction | None:
        return self.coupling if isinstance(self.coupling, UserFunction) else None

    @property
    def read_by_functions(self) -> set[str]:
        functions = filter(None, (self.own_game, self.own_coupling))
        return {key for function in functions for key in function.arguments}

    @property
    def payoff_keys(self) -> tuple[str, ...]:
        """The payoff parameters that the game has."""
        if self.own_game:
            return tuple(
                k for k in self.own_game.arguments if k in ALL_PAYOFF_KEYS or k in self.added
            )
        return PAYOFF_KEYS[self.game]

    @cached_property
    def periods(self) -> dict[int, dict[str, Any]]:
        """The values of the parameters from generation 0 on, and from each change on."""
        values, found = self.as_given(), {}
        for generation, changed in [(0, {}), *(self.changes or ())]:
            for written, value in changed.items():
                key = self.key_for(written, self.added)
                label = f"{key} from generation {generation}"
                values[key] = read_value(label, value, self.kind(key, self.added))
            quorum = {"meta_enforcers": values["meta_enforcers"] or values["enforcers"]}
            found[generation] = {key: quorum.get(key, values[key]) for key in self.payoff_keys}
        return found

    def arguments(self, function: UserFunction | None, parameters: dict[str, Any]) -> list[Any]:
        """A function's further arguments. Each has the type of its default, where it can."""
        if function is None:
            return []
        real = {"agents": self.size, "mean_degree": self.degree, "meta_enforcers": self.meta_quorum}
        values = self.as_given() | real | parameters
        for key, default in function.parameters.items():
            if isinstance(default, int) and values[key].is_integer() and abs(values[key]) < 2**53:
                switch = isinstance(default, bool) and values[key] in (0, 1)
                values[key] = bool(values[key]) if switch else int(values[key])
        return [values[key] for key in function.arguments]

    def depends_on_length(self) -> bool:
        return "generations" in self.read_by_functions

    def check(self) -> None:
        if self.selection == "extremes" and self.selection_fraction > 0.5:
            raise ParameterError(
                "selection_fraction",
                f"selection_fraction is {as_text(self.selection_fraction)}, but under selection: "
                "extremes it must be from 0 to 0.5. Only the local rules allow more.",
            )
        if not self.network and not 1 <= self.degree < self.agents:
            key = "filling_factor" if self.mean_degree is None else "mean_degree"
            raise ParameterError(
                key,
                f"{key} is {as_text(getattr(self, key))}, which gives {self.degree} neighbours, "
                f"but with agents = {self.agents} each must have from 1 to {self.agents - 1}. "
                "Set mean_degree in that range, or change agents.",
            )
        if isinstance(self.start, tuple) and not all(on_levels(t, self.steps) for t in self.start):
            raise ParameterError(
                "start", f"start is {as_text(self.start)}, but {off_levels(self.steps)}"
            )
        if isinstance(self.start, StartTable):
            self.start.places(self.network, self.size, self.steps)
        if self.changes:
            self._check_changes()

    def side_effect(self, chosen: Collection[str]) -> str | None:
        """The default filling factor gives a small society so few neighbours that norms fail."""
        degree_chosen = self.mean_degree or {"filling_factor", "degree_reading"} & set(chosen)
        if degree_chosen or self.network or self.complete or self.degree >= FEW_NEIGHBOURS:
            return None
        neighbours = "1 neighbour" if self.degree == 1 else f"{self.degree} neighbours"
        return (
            f"With {self.agents} agents each has only {neighbours}, because filling_factor stays "
            f"at {as_text(self.filling_factor)}. Results depend strongly on that number. "
            f"Set mean_degree to choose it; the default society has {Parameters.of({}).degree}."
        )

    def _check_changes(self) -> None:
        coupled = self.own_coupling.arguments if self.own_coupling else ()
        allowed = [spelling(key) for key in (*ALL_PAYOFF_KEYS, *self.added) if key not in coupled]
        for generation, changed in self.changes:
            for key in changed.keys() - allowed:
                what = "a payoff parameter that can change in a run"
                raise ParameterError("changes", f"changes: {unknown(key, what, allowed)}")
            for key in changed.keys() - map(spelling, self.payoff_keys):
                _warn_once(f"changes sets {key}, which the game {self.game} does not have.")
            if generation > self.generations:
                _warn_once(f"A run of {self.generations} generations ends before a change.")
        try:
            _ = self.periods
        except ParameterError as error:
            raise ParameterError("changes", f"changes: {error}") from None

    def recorded(self) -> dict[str, Any]:
        return super().recorded() | {"agents": self.size}

    def effective(self) -> dict[str, Any]:
        values = super().effective() | {"mean_degree": self.degree}
        without_effect = {"filling_factor", "degree_reading"}
        without_effect |= set(ALL_PAYOFF_KEYS) - set(self.payoff_keys)
        if self.coupling == "linked" and len(self.traits) == 2:
            without_effect.add("coupling")
        if self.meta_quorum == self.enforcers:
            without_effect.add("meta_enforcers")
        if self.selection != "extremes":
            without_effect.add("ties")
        if self.selection in ("extremes", "best_neighbour"):
            without_effect.add("selection_strength")
        if self.topology != "small_world":
            without_effect.add("rewiring")
        if self.complete:
            without_effect |= {"mean_degree", "shuffle_links"}
        if self.network:
            without_effect |= {"agents", "topology", "mean_degree", "rewiring"}
        if isinstance(self.start, StartTable):
            values["start"] = self.start.places(self.network, self.size, self.steps).digest
        if self.changes:
            values["changes"] = digest(list(self.periods.items()))
        if read := self.read_by_functions:
            without_effect -= read
            if "meta_enforcers" in read:  # unset, it follows enforcers, which may be without_effect
                without_effect.discard("enforcers")
        return {key: value for key, value in values.items() if key not in without_effect}
