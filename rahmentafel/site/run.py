"""The run behind a site, and where each thing in it is shown. Links are written for pages one folder deep."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import pandas as pd

from rahmentafel import archive, props, validation
from rahmentafel.schemas import FLUIDS
from rahmentafel.validation.charts.style import formulation_colours, formulation_label, quantity_name
from rahmentafel.validation.common.progress import Progress
from rahmentafel.validation.models.base import Candidate
from rahmentafel.validation.scoring.scores import gather, score_all
from rahmentafel.validation.scoring.statistics import readable
from rahmentafel.validation.statespace.regions import REGIONS

from .markup import Html, frame_table, joined, note, tag, when, with_id
from .pools import Pool, pool_names, split

MOST_POINTS = 2500
"""Of one dataset on a page. The statistics always cover all."""
_MAPPED = ("density", "enthalpy", "viscosity", "thermal_conductivity")
_MAPPED_INSTEAD = ("specific_volume", "entropy", "cp", "speed_of_sound")


def slug(name: str) -> str:
    """A file name for an id. One that had to be changed gets a hash, so that no two collide."""
    safe = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
    if safe == name and name not in ("index", "readme"):
        return safe
    return f"{safe or 'entry'}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:6]}"


def pair_path(row: Any) -> str:
    return f"pairs/{slug(row['formulation'])}--{slug(row['dataset'])}--{row['quantity']}"


def pool_path(pool: Pool) -> str:
    if pool.source:
        return f"published/{slug(f'{pool.source}-{pool.fluid}')}"
    return f"datasets/all--{pool.fluid}"  # no id's slug has two hyphens in a row


def pool_link(pool: Pool, text: str = "", anchor: str = "", root: str = "../") -> Html:
    return tag("a", text or pool.name, href=f"{root}{pool_path(pool)}.html{anchor and '#' + anchor}")


def cell_anchor(line: object, field: object) -> str:
    return f"L{line}F{field}"


@cache
def _dataset_labels() -> dict[str, str]:
    return dict(archive.catalog()[["id", "label"]].to_numpy().tolist())


def dataset_label(id: str) -> str:
    """The short name of an archived dataset. A user's keeps its id."""
    return _dataset_labels().get(id, id)


@cache
def article_label(id: str) -> str:
    """A source by its authors and year, such as ``Reimann and Grigull, 1968``."""
    source = archive.sources().set_index("id").loc[id]
    names = [author.split()[-1] for author in source["author"].split(" and ")]
    authors = f"{names[0]} et al." if len(names) > 2 or "others" in names else " and ".join(names)
    return f"{authors}, {source['year']}"


def dataset_link(id: str, text: object = None, anchor: str = "", root: str = "../") -> Html:
    return tag(
        "a", text or with_id(dataset_label(id), id), href=f"{root}datasets/{slug(id)}.html{anchor and '#' + anchor}"
    )


def article_link(id: str) -> Html:
    name = with_id(article_label(id), id)
    return tag("a", name, href=f"../articles/{id}.html") if id in article_ids() else name


def article_ids() -> list[str]:
    return archive.sources().dropna(subset="sha256")["id"].tolist()


def mapped_quantities(candidate: Candidate) -> list[str]:
    """The quantities in which a candidate is compared with today's standard."""
    if candidate.id == FLUIDS[candidate.fluid].standard:
        return []
    main = [name for name in _MAPPED if name in candidate.quantities]
    return main or [name for name in _MAPPED_INSTEAD if name in candidate.quantities][:2]


@dataclass(frozen=True)
class Run:
    """Candidates, observations and their scores. The datasets that are shown in ``pools`` are kept apart from them."""

    candidates: Sequence[Candidate]
    observations: pd.DataFrame
    result: validation.Result
    _comparisons: dict[tuple[str, str], pd.DataFrame] = field(default_factory=dict)
    descriptions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What a collection says of each of its datasets."""
    pools: Sequence[Pool] = ()

    @staticmethod
    def of(
        candidates: Sequence[Candidate] | None, data: Sequence[pd.DataFrame], progress: Progress | None = None
    ) -> "Run":
        chosen = candidates or [validation.as_candidate(formulation) for formulation in props.FORMULATIONS]
        everything = gather(data)
        names = pool_names(everything)
        apart, pooled = everything[names.isna()].reset_index(drop=True), everything[names.notna()]
        result = score_all(chosen, apart, progress)
        pools = split(pooled, names, score_all(chosen, pooled, progress)) if len(pooled) else []
        return Run(chosen, apart, result, pools=pools)

    @cached_property
    def own_ids(self) -> list[str]:
        """The user's datasets that have pages of their own."""
        return [id for id in self.observations["dataset"].unique() if id not in _dataset_labels()]

    @property
    def own_pools(self) -> list[Pool]:
        return [pool for pool in self.pools if not pool.source]

    @property
    def published(self) -> list[Pool]:
        return [pool for pool in self.pools if pool.source]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return self.result.ranking("dataset")

    @cached_property
    def scored(self) -> pd.DataFrame:
        return self.result.scores.query("outcome == 'scored'")

    @cached_property
    def colours(self) -> dict[str, str]:
        """One colour for each formulation, the same on every page and in every run."""
        return formulation_colours(candidate.id for candidate in self.candidates)

    @cached_property
    def shown(self) -> pd.DataFrame:
        """The observations that are drawn: all of them, or a seeded sample of a very large dataset."""
        return self.observations.sample(frac=1, random_state=0).groupby("dataset").head(MOST_POINTS).sort_index()

    def against_standard(self, candidate: Candidate, quantity: str) -> pd.DataFrame:
        key = (candidate.id, quantity)
        if key not in self._comparisons:
            self._comparisons[key] = validation.compare(candidate, FLUIDS[candidate.fluid].standard, quantity)
        return self._comparisons[key]

    def by_region(self, candidate: Candidate, quantity: str) -> pd.DataFrame:
        """The summary of `against_standard`, for the regions in which anything was compared."""
        key = (candidate.id, f"{quantity} by region")
        if key not in self._comparisons:
            summary = validation.comparison_summary(self.against_standard(candidate, quantity)).query("n > 0")
            self._comparisons[key] = summary.sort_values("region", key=lambda regions: regions.map(REGIONS.index))
        return self._comparisons[key]

    def series(self, id: str) -> dict[str, Any]:
        """A formulation as the page's scripts know it."""
        return {"id": id, "label": formulation_label(id), "colour": self.colours[id]}

    def formulation_link(self, id: str, root: str = "../", *, with_its_id: bool = True) -> Html:
        swatch = tag("span", class_="swatch", style=f"background:{self.colours[id]}")
        known = any(candidate.id == id for candidate in self.candidates)
        name = joined([swatch, with_id(formulation_label(id), id) if with_its_id else formulation_label(id)])
        href, kind = f"{root}formulations/{slug(id)}.html", "name" if with_its_id else None
        return tag("a", name, href=href, class_=kind) if known else name

    def score_table(self, scores: pd.DataFrame, by: str) -> Html:
        """Scored pairs, each labelled by its ``formulation`` or its ``dataset``, and linked to its page."""
        rows = scores.to_dict("records")
        link = self.formulation_link if by == "formulation" else dataset_link
        text = readable(scores, [by, "quantity"])
        text[by.capitalize()] = pd.Series([joined([link(r[by]), when(r["fitted"], " *")]) for r in rows], dtype=object)
        text["Quantity"] = pd.Series(
            [tag("a", quantity_name(row["quantity"]), href=f"../{pair_path(row)}.html") for row in rows], dtype=object
        )
        star = when(scores["fitted"].any(), " * Fitted to this data, or computed it.")
        return joined(
            [frame_table(text), note("AAD is the mean absolute deviation. The quantity links to the charts.", star)],
            "\n",
        )
