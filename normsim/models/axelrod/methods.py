"""Puts a dataset of Axelrod's model into words. docs/model.md has the same rules at length."""

from collections.abc import Iterator

from normsim.parameters.stated import StatedValues

REFERENCES = (
    "R. Axelrod, An Evolutionary Approach to Norms (1986)",
    "J. M. Galán and L. R. Izquierdo, JASSS 8(3)2 (2005)",
)
SELECTIONS = {
    "axelrod": "an agent had two offspring if its payoff was at least one standard deviation "
    "above the mean, none if it was at least one below, and otherwise one",
    "average": "an agent had two offspring if its payoff was at least the mean, and otherwise none",
    "tournament": "each offspring was a copy of the better paid of two different random agents",
    "roulette": "each offspring had a parent drawn with the weight of its payoff minus the lowest "
    "payoff, or by a tournament of two if all payoffs were equal",
}
COUPLINGS = {
    "linked": "the meta-vengefulness v′ was equal to v",
    "independent": "the meta-vengefulness v′ had three bits of its own",
}


def sentences(values: StatedValues) -> Iterator[str]:
    """Yield the sentences that describe the model and the values that applied."""
    text = values.text
    yield (
        "We simulated the norms game of Axelrod (1986), in the rules that Galán and Izquierdo "
        f"(2005) give, among N = {text('agents')} agents who could all see each other."
    )
    yield (
        "Each agent had a boldness b and a vengefulness v of three bits each, for the values 0/7 "
        "to 7/7, which were random at the start."
    )
    yield (
        f"A generation had {text('rounds')} rounds, in each of which every agent drew a chance S "
        "of being seen from 0 to 1, and defected if b > S."
    )
    yield f"A defector gained T = {text('temptation')} and each other one lost H = {text('harm')}."
    yield (
        "Each other agent saw the defection with chance S and then punished it with chance v, "
        f"which cost the defector P = {text('penalty')} and the punisher "
        f"E = {text('enforcement_cost')}."
    )
    yield from _metanorms(values)
    for rule, case in values.cases("selection"):
        yield case.sentence(SELECTIONS[rule])
        if rule == "axelrod":
            yield case.sentence(
                f"if all payoffs were equal, each agent had {case.text('all_equal')} offspring"
            )
    yield (
        "Random offspring were then dropped or doubled until N remained, and each bit flipped "
        f"with chance {text('mutation_rate')}."
    )
    yield "The payoff that is reported for a generation is that of its parents."


def _metanorms(values: StatedValues) -> Iterator[str]:
    for switch, case in values.cases("metanorms"):
        if switch == "false":
            yield case.sentence("there were no metanorms, so not punishing went unpunished")
            continue
        yield case.sentence(
            "metanorms applied: an agent who saw a defection and did not punish it was seen by "
            "each of the rest with chance S and punished with chance v′, which cost it "
            f"P′ = {case.text('meta_penalty')} and the punisher "
            f"E′ = {case.text('meta_enforcement_cost')}"
        )
        for coupling, coupled in case.cases("coupling"):
            yield coupled.sentence(COUPLINGS[coupling])
