"""Rewrites the generated blocks of the docs, and copies in pictures and the best reading.

`make docs` runs this. A block stands between `<!-- generated: NAME -->` and `<!-- end -->`. With
`--reference`, only the blocks that come from the code are rewritten, which needs no results. With
`--benchmark`, the blocks and pictures that come from the benchmark are rewritten too.
"""

import inspect
import re
import shutil
import sys
from collections import Counter
from pathlib import Path

import click
import pandas as pd
import xarray as xr

from benchmarks import table as benchmark
from normsim.cli import main
from normsim.experiments.config import load_config
from normsim.inputs.network_options import OPTIONS
from normsim.models import MODELS
from normsim.models.traits import TRAIT_NAMES
from normsim.parameters import Point
from normsim.parameters.kinds import as_text
from normsim.replication.claims.claim import ANY_READING
from normsim.replication.claims.experiments import FIGURES, PARTS, add_variants
from normsim.replication.claims.verdicts import CONCLUSIONS, HOLDS, STILL_OPEN
from normsim.replication.published import catalogue
from normsim.replication.report import page, wording
from normsim.replication.report.wording import Findings
from normsim.results import recipes
from normsim.results.drift import drift

PAGES = [Path("README.md"), Path("config/README.md"), *Path("docs").glob("*.md")]
EXAMPLES = (
    *("phase_diagram", "topologies", "figure1_fermi", "added_fines", "two_humps"),
    *("published_moralists", "published_moralists_lattice"),
)
PICTURES = [
    *(f"figures/figure{number}.png" for number in range(1, 6)),
    *(f"figures/{name}.png" for name in EXAMPLES),
    "replication/pictures/replication/pockets.png",
    "replication/pictures/robustness/readings.png",
    "replication/pictures/axelrod/axelrod_long_runs.png",
    "published/published_results.png",
]

# The keys of the benchmark's rows that docs/performance.md shows.
SHOWN_ROWS = (
    *("numpy", "numpy_worst", "numpy_off_grid", "numba", "numba_worst", "mesa", "own_game"),
    *("million_agents", "compile", "public_goods", "public_goods_million", "invasion", "explorer"),
)
IN_README = {STILL_OPEN: "is open: the runs cannot tell"}  # The others explain themselves.
SPEED = """\
On one core and on the paper's curves, the engine is {numpy:.0f} times as fast as vectorised NumPy
({numpy_worst:.0f} times on the worst curve, {numpy_off_grid:.0f} times at other points) and
{numba:.0f} times as fast as a plain numba loop. At the defaults it is {mesa:.0f} times as fast as
Mesa, and a game of your own is {own_game:.0f} times as fast as NumPy. A million agents fit in
{million_agents:.1f} GB."""


def table(heading: list[str], rows: list[list[str]]) -> str:
    """Return a Markdown table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, ["---"] * len(heading), *rows])


def parameters(model: type[Point]) -> str:
    """Return the table of a model's parameters."""
    rows = [
        [
            f"`{key}`",
            f.title or "",
            f"`{as_text(f.default)}`",
            f"{f.description}",
            model.kind(key).allowed,
        ]
        for key, f in model.model_fields.items()
    ]
    return table(["Name", "Symbol", "Default", "Meaning", "Allowed"], rows)


def commands() -> str:
    """Return the usage, help and options of each `normsim` command.

    Model parameters and the options for network files are left out, as other pages list them.
    """
    parameter_names = {key for model in MODELS.values() for key in model.model_fields}
    sections = []
    for name, command in main.commands.items():
        context = click.Context(command)
        usage = " ".join(command.collect_usage_pieces(context))
        flags = (p for p in command.params if isinstance(p, click.Option))
        elsewhere = {*OPTIONS, *(parameter_names if name == "run" else ())}
        own = (flag for flag in flags if flag.name not in elsewhere)
        options = filter(None, (option.get_help_record(context) for option in own))
        listed = "".join(f"\n- `{option}`: {' '.join(text.split())}" for option, text in options)
        about = inspect.cleandoc(command.help or "")
        sections.append(f"### `normsim {name} {usage}`\n\n{about}\n{listed}".strip())
    return "\n\n".join(sections)


def findings(robust: Findings) -> str:
    """Return the paper's claims as lists, one for each conclusion."""
    sections = []
    for conclusion, claims in wording.by_conclusion(robust["claims"]).items():
        lines = "\n".join(f"- {c['words']} ({c['group']}, {c['source']})" for c in claims)
        sections.append(f"**{conclusion.capitalize()}.** {CONCLUSIONS[conclusion]}\n\n{lines}")
    return "\n\n".join(sections)


def verdict_table(claims: list[Findings]) -> str:
    """Return a table of claims that have only one reading, with their sources and verdicts."""
    rows = [[c["words"], c["source"], c["readings"][ANY_READING]["verdict"]] for c in claims]
    return table(["Claim", "Source", "Verdict"], rows)


def tally(parts: dict[str, Findings]) -> str:
    """Return the README's summary: how many claims reach each conclusion, and the best reading."""
    robust, axelrod = parts["robustness"], parts["axelrod"]["claims"]
    claims = wording.published(robust["claims"])
    counts = Counter(claim["conclusion"] for claim in claims)
    rows = [[IN_README.get(name, name), str(counts[name])] for name in CONCLUSIONS if counts[name]]
    fewest = min(len(claim["cells"]) for claim in claims)  # only Figure 3 varies the quorum too
    best, ours = (
        wording.verdicts_under(robust, robust[key]).get(HOLDS, 0) for key in ("best", "ours")
    )
    fresh = sum(claim["fresh"]["verdict"] == HOLDS for claim in claims)
    return (
        table([f"Over {fewest} readings, the claim …", f"Of {len(claims)} claims"], rows)
        + f"\n\nUnder the reading that fits best, {best} of the {len(claims)} claims hold.\n"
        f"When it is run again with new random numbers, {fresh} hold. "
        f"Under normsim's default reading, {ours} hold.\n"
        f"Of {len(axelrod)} further claims, on Axelrod's original games, "
        f"{wording.tally(axelrod, ANY_READING)}."
    )


def unsettled_figures(drifts: dict[str, xr.Dataset]) -> str:
    """Return a table of how many points of Figures 1–5 have not settled, and where they lie."""
    rows = []
    for name, found in drifts.items():
        moving, anywhere = found.unsettled, found.unsettled.any("variable")
        by_trait = [
            str(int(moving.sel(variable=trait).sum())) if trait in moving["variable"] else "–"
            for trait in TRAIT_NAMES
        ]
        # Give the quartiles of T, which a few outlying points do not stretch.
        treasures = anywhere.to_series().loc[lambda each: each].index.get_level_values("treasure")
        low, high = treasures.to_series().quantile([0.25, 0.75], interpolation="nearest")
        largest = float(abs(found.change).where(moving).max())
        where = [f"{low:g} to {high:g}", f"{largest:.3f}"] if anywhere.any() else ["–", "–"]
        count = f"{int(anywhere.sum())} of {anywhere.size}"
        rows.append([name.removeprefix("figure"), count, *by_trait, *where])
    heading = ["Figure", "Points that have not settled", "in b", "in v", "in v′"]
    return table([*heading, "Half of them lie at T =", "Largest change"], rows)


def unsettled_count(drifts: dict[str, xr.Dataset]) -> str:
    """Return the README's sentence on the points of Figures 1–5 that have not settled."""
    moving = [found.unsettled.any("variable") for found in drifts.values()]
    unsettled, points = sum(int(each.sum()) for each in moving), sum(each.size for each in moving)
    return (
        f"At {unsettled:,} of the {points:,} settings that Figures 1–5 plot, the society is still "
        "changing when its runs end."
    )


def listed(lines: dict[str, str]) -> str:
    """Return a Markdown list with one "what: tally" for each entry."""
    return "\n".join(f"- {what}: {tally}." for what, tally in lines.items())


def reference_blocks() -> dict[str, str]:
    """Return the blocks that come from the code, by name."""
    return {"commands": commands()} | {name: parameters(model) for name, model in MODELS.items()}


def result_blocks() -> dict[str, str]:
    """Return the blocks that come from results, by name. Exit unless a full run made those."""
    config = add_variants(load_config())
    for part, names in PARTS.items():
        if not recipes.made_by(recipes.of_part(config, names), f"{part}.part"):
            sys.exit(
                f"results/ holds no full, up-to-date run of `snakemake {part}`. Run `make docs`."
            )
    parts = page.read_parts(list(PARTS))
    robust = parts["robustness"]
    shifts = [
        [row["choice"], row["words"], *(wording.interval(row["shifts"][trait]) for trait in "bv")]
        for row in parts["replication"]["sensitivity"]
    ]
    drifts = {name: drift(f"results/datasets/{name}.nc") for name in FIGURES}
    return {
        "headline": wording.headline(robust["claims"]),
        "findings": findings(robust),
        "best reading": listed(wording.scores(robust)),
        "axelrod verdicts": verdict_table(parts["axelrod"]["claims"]),
        "sensitivity": table(["Choice", "Alternative", "Largest shift of b", "of v"], shifts),
        "tally": tally(parts),
        "unsettled": unsettled_figures(drifts),
        "unsettled count": unsettled_count(drifts),
    }


def benchmark_blocks(parts: dict[str, benchmark.Part]) -> dict[str, str]:
    """Return the table of docs/performance.md and the README's sentences on speed.

    If a row has not been measured, this says so and returns no block, so the pages keep theirs.
    """
    rows = {row.key: row for part in parts.values() for row in part.rows}
    if missing := [key for key in SHOWN_ROWS if key not in rows]:
        print(
            f"The figures on speed stay as they are, because {benchmark.FOLDER} lacks the rows "
            f"{', '.join(missing)}. Run `make benchmark`.",
            file=sys.stderr,
        )
        return {}
    speed = SPEED.format_map({key: row.value for key, row in rows.items()})
    shown = benchmark.markdown(parts, (rows[key] for key in SHOWN_ROWS))
    return {"benchmark": shown, "speed": speed}


def published_blocks() -> dict[str, str]:
    """Return the tally and the table of published numbers. Exit unless a full run made them."""
    if not recipes.made_by(catalogue.recipe(load_config()), catalogue.RECIPE):
        sys.exit(
            "results/ holds no full, up-to-date run of `snakemake published_results`. "
            "Run `make docs`."
        )
    compared, rows = pd.read_csv(catalogue.TABLE), []
    for row in compared.itertuples():
        digits = {catalogue.SHARE: 3, catalogue.FIXATION: 5, catalogue.THRESHOLD: 2}[row.quantity]
        published, ours, low, high = (
            f"{value:.{digits}f}" for value in (row.published, row.ours, row.low, row.high)
        )
        if row.quantity == catalogue.THRESHOLD:  # An end of the bracket may lie beyond the scan.
            ends = (f"above {low}", f"below {high}")
            ours = " and ".join(end for end in ends if "inf" not in end) or "not bracketed"
        else:
            ours = f"{ours} ({low} to {high})"
        runs = f"{row.runs:,}"
        if row.quantity == catalogue.FIXATION:
            runs += f", of which {row.never_stopped:,} never stopped"
        elif stopped := row.runs - row.never_stopped:
            runs += f", of which {stopped} stopped early"
        rows.append([row.source, row.quantity, row.setting, published, ours, runs, row.verdict])
    verdicts = ", ".join(f"{n} “{word}”" for word, n in compared.verdict.value_counts().items())
    heading = ["Source", "Quantity", "Setting", "Published", "Ours", "Runs", "Verdict"]
    return {
        "published tally": f"The verdicts on {len(compared)} published numbers are {verdicts}.",
        "published table": table(heading, rows),
    }


def refreshed(text: str, blocks: dict[str, str]) -> str:
    """Return a page's text with these blocks filled in, and any other block left as it is."""

    def filled(block: re.Match[str]) -> str:
        return f"{block[1]}\n{blocks[block[2]]}\n{block[3]}" if block[2] in blocks else block[0]

    return re.sub(r"(<!-- generated: (.*?) -->).*?(<!-- end -->)", filled, text, flags=re.DOTALL)


if __name__ == "__main__":
    blocks = reference_blocks()
    if "--reference" not in sys.argv:
        blocks |= benchmark_blocks(benchmark.load())
        for plot in benchmark.FOLDER.glob("*.png"):
            shutil.copy(plot, "docs/pictures/")
    if not {"--reference", "--benchmark"} & set(sys.argv):
        blocks |= result_blocks() | published_blocks()
        shutil.copy("results/replication/best_reading.yaml", "config/")
        for picture in PICTURES:
            shutil.copy(Path("results", picture), "docs/pictures/")
    for path in PAGES:
        path.write_text(refreshed(path.read_text(encoding="utf-8"), blocks), encoding="utf-8")
