"""Lists the published numbers, each with its source and the experiment that repeats it.

Snakemake imports this module while it plans, so it must import no large library.
"""

from dataclasses import dataclass, field

from normsim.errors import InputError
from normsim.experiments.config import Config
from normsim.results import recipes
from normsim.study_folder import SHIPPED

TARGET = "published_results"
TABLE, PICTURE = f"results/published/{TARGET}.csv", f"results/published/{TARGET}.png"
RECIPE = f"{TARGET}.comparison"  # in results/recipes
SHARE, FIXATION, THRESHOLD = "share of cooperators", "chance of fixation", "threshold of r"


@dataclass(frozen=True)
class Source:
    """A publication, and the experiment of config/published.yaml that has its model."""

    name: str
    basis: str  # how well its numbers are known
    experiment: str
    quantity: str


@dataclass(frozen=True)
class Published:
    """One published number."""

    source: Source
    setting: str  # in the source's symbols
    value: float
    at: dict[str, float] = field(default_factory=dict)  # the setting, as values of parameters
    strategy: str = ""  # for a threshold: the strategy that dies out on one side of it


NOWAK = Source("Nowak and May (1992)", "the paper's value", "published_dilemma", SHARE)
GROUPS = Source("Flores et al. (2022)", "the authors' data", "published_public_goods", SHARE)
PUNISHERS = Source("Flores et al. (2021)", "the authors' data", "published_punishment", SHARE)
SZOLNOKI = Source("Szolnoki et al. (2009)", "second-hand", "published_thresholds", THRESHOLD)
OHTSUKI = Source(
    "Ohtsuki et al. (2006)", "the data of Stollmeier's replication", "published_invasion", FIXATION
)

NUMBERS = (
    Published(NOWAK, "b = 1.85", 0.318, {"temptation": 1.85}),
    Published(GROUPS, "r = 3.5", 0, {"synergy": 3.5}),
    Published(GROUPS, "r = 4.0", 0.585, {"synergy": 4}),
    Published(GROUPS, "r = 4.3", 0.767, {"synergy": 4.3}),
    Published(GROUPS, "r = 5.0", 0.957, {"synergy": 5}),
    Published(PUNISHERS, "γ = 0, r = 4.5", 0, {"fine": 0, "synergy": 4.5}),
    Published(PUNISHERS, "γ = 0, r = 4.7", 0.344, {"fine": 0, "synergy": 4.7}),
    Published(PUNISHERS, "γ = 0, r = 5.0", 0.638, {"fine": 0, "synergy": 5}),
    Published(PUNISHERS, "γ = 0.1, r = 4.0", 0, {"fine": 0.1, "synergy": 4}),
    Published(PUNISHERS, "γ = 0.1, r = 4.2", 0.730, {"fine": 0.1, "synergy": 4.2}),
    Published(SZOLNOKI, "cooperators survive above", 3.74, strategy="cooperator"),
    Published(SZOLNOKI, "defectors survive below", 5.49, strategy="defector"),
    Published(OHTSUKI, "b/c = 8", 0.00795, {"benefit_to_cost": 8}),
    Published(OHTSUKI, "b/c = 20", 0.01364, {"benefit_to_cost": 20}),
)
EXPERIMENTS = tuple(dict.fromkeys(number.source.experiment for number in NUMBERS))


def recipe(config: Config) -> str:
    """Return the comparison's recipe. Raise InputError if the config lacks an experiment for it."""
    if missing := [name for name in EXPERIMENTS if name not in config.experiments]:
        raise InputError(
            f"{TARGET} needs experiments that the config lacks: {', '.join(missing)}. Copy "
            f"published.yaml and the folder published from {SHIPPED / 'config'} into your folder "
            "config, and add the line `include: [published.yaml]` to config/config.yaml."
        )
    return recipes.of_part(config, EXPERIMENTS)
