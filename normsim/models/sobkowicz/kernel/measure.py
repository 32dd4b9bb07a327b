"""Writing a replicate's row of the records."""

from normsim.engine.jit import step
from normsim.models.sobkowicz.kernel.state import Records, Rules, Society
from normsim.models.sobkowicz.kernel.traits import traits_of


@step
def last_quarter(rules: Rules) -> int:
    return max(1, rules.generations // 4)


@step
def trait_mean(rules: Rules, society: Society, trait: int) -> float:
    return society.totals[trait] / (rules.agents * rules.steps)


@step
def harm_done(rules: Rules, society: Society) -> float:
    return rules.harm * trait_mean(rules, society, 0)


@step
def mean_payoff(rules: Rules, society: Society) -> float:
    """Four sums side by side are quicker than one, and add up in the same order on any CPU."""
    first = second = third = fourth = 0.0
    for group in range(rules.agents // 4):
        first += society.payoff[4 * group]
        second += society.payoff[4 * group + 1]
        third += society.payoff[4 * group + 2]
        fourth += society.payoff[4 * group + 3]
    for agent in range(rules.agents // 4 * 4, rules.agents):
        first += society.payoff[agent]
    return (first + second + third + fourth) / rules.agents - harm_done(rules, society)


@step
def add_to_means(rules: Rules, society: Society, records: Records, row: int) -> None:
    for trait in range(3):
        records.means[row, trait] += society.totals[trait]
    records.means[row, 3] += mean_payoff(rules, society)


@step
def sample(rules: Rules, society: Society, records: Records, row: int, column: int) -> None:
    for trait in range(3):
        records.trajectories[row, trait, column] = trait_mean(rules, society, trait)


@step
def snapshot(rules: Rules, society: Society, records: Records, row: int, column: int) -> None:
    for agent in range(rules.agents):
        for trait in range(3):
            records.snapshots[row, trait, column, agent] = traits_of(society, agent)[trait]


@step
def finish(rules: Rules, society: Society, records: Records, row: int) -> None:
    for trait in range(3):
        records.means[row, trait] /= float(rules.agents * rules.steps) * last_quarter(rules)
    records.means[row, 3] /= last_quarter(rules)
    for agent in range(records.final.shape[2]):
        for trait in range(3):
            records.final[row, trait, agent] = traits_of(society, agent)[trait]
        records.final[row, 3, agent] = society.payoff[agent] - harm_done(rules, society)
