"""The report of a reweighting run: for the terminal, a notebook, and the output's header."""

from dataclasses import dataclass
from html import escape
from importlib.metadata import version

from colorsum.evaluate.methods.leading_color import LEADING_COLORS
from colorsum.events.jobs.assumptions import Assumptions
from colorsum.events.jobs.color_factors import NC
from colorsum.events.jobs.parameters import listed
from colorsum.events.jobs.strategy import NewWeights, Sample
from colorsum.views.markup import card, counted, facts

RECORD_TAG = "colorsum_reweighting"


@dataclass(frozen=True)
class ReweightSummary:
    """What `reweight` did. Printing it gives the report of the command line.

    Attributes:
        events: All events of the input: `reweighted` plus `skipped`, which got no factor.
        summed_over_helicities: How many events had no helicities of their own.
        leading_color: The normalization that the input was assumed to have.
        cross_section_before, error_before, cross_section_after, error_after: In pb; None if the
            file gives no cross section.
        cross_section_source: "<init>"; or, if that has only placeholders, "weights per trial",
            "mean weight" or "not given".
        strategy_before, strategy_after: The weight strategy IDWTUP.
        factor_mean, factor_std, factor_min, factor_max: Of full over leading color, over the
            reweighted events; None if there are none.
        cross_section_ratio: After over before, which is known even where they are not.
        effective_sample_size: (Σ w)² / Σ w² of the reweighted events, before any unweighting.
        kept: The events of the output.
        unweighting_efficiency, seed: `kept` over `events`, and the seed that repeats the
            choice; None without unweighting.
        electroweak, electroweak_source: The parameters that were used, and where each came from;
            None if no event has a colorless particle.
        theory, masses: What was computed, and the masses of the fermions, in words.
    """

    events: int
    reweighted: int
    skipped: int
    summed_over_helicities: int
    leading_color: str
    cross_section_before: float | None
    error_before: float | None
    cross_section_after: float | None
    error_after: float | None
    cross_section_source: str
    strategy_before: int
    strategy_after: int
    factor_mean: float | None
    factor_std: float | None
    factor_min: float | None
    factor_max: float | None
    cross_section_ratio: float
    effective_sample_size: float
    kept: int
    unweighting_efficiency: float | None
    seed: int | None
    electroweak: dict[str, float] | None = None
    electroweak_source: str | None = None
    theory: str = Assumptions().theory
    masses: str | None = None

    def __str__(self) -> str:
        return "\n".join(f"{name:<23}{text}" for name, text in self._rows().items())

    def _repr_html_(self) -> str:
        rows = {name: escape(text) for name, text in self._rows().items()}
        return card("Reweighting", counted(self.events, "event"), facts(rows))

    def _rows(self) -> dict[str, str]:
        fate = "left unchanged" if self.seed is None else "given no factor"
        skipped = f", {self.skipped} skipped and {fate}" if self.skipped else ""
        formula = LEADING_COLORS[self.leading_color].formula
        rows = {
            "events": f"{self.reweighted} reweighted to full color (Nc = {NC}){skipped}",
            "theory": self.theory,
        }
        if self.electroweak is not None:
            rows["electroweak"] = f"{listed(self.electroweak.items())} ({self.electroweak_source})"
        if self.masses:
            rows["masses"] = self.masses
        rows |= {
            "helicities": self._helicities(),
            "leading color assumed": f"{self.leading_color}: {formula}",
            "weight strategy": f"IDWTUP {self.strategy_before} -> {self.strategy_after}",
        }
        if self.cross_section_before is None:
            rows["cross section"] = (
                f"not given by the file; it changes by the factor {self.cross_section_ratio:.7f}"
            )
        else:
            rows["cross section before"] = (
                f"{self.cross_section_before:.7e} +- {self.error_before:.2e} pb "
                f"(from {self.cross_section_source})"
            )
            rows["cross section after"] = (
                f"{self.cross_section_after:.7e} +- {self.error_after:.2e} pb"
            )
        if self.reweighted:
            rows["full / leading color"] = (
                f"mean {self.factor_mean:.6f}, standard deviation {self.factor_std:.6f}, "
                f"from {self.factor_min:.6f} to {self.factor_max:.6f}"
            )
        size = self.effective_sample_size
        rows["effective sample size"] = f"{size:.1f}, or {size / self.events:.2%} of the events"
        if self.seed is not None:
            rows["unweighting"] = (
                f"{self.kept} events kept, an efficiency of {self.unweighting_efficiency:.2%} "
                f"(seed {self.seed})"
            )
        return rows

    def _helicities(self) -> str:
        summed = self.summed_over_helicities
        if not summed:
            return "each event's own"
        if summed == self.reweighted:
            return "summed"
        return f"summed for {counted(summed, 'event')}, the event's own for the rest"


def summarize(
    sample: Sample, new: NewWeights, leading_color: str, seed: int | None, used: Assumptions
) -> ReweightSummary:
    events, factors = sample.totals.events, sample.totals.factors
    before, after = sample.before, sample.after
    return ReweightSummary(
        events=events,
        reweighted=factors.count,
        skipped=events - factors.count,
        summed_over_helicities=sample.totals.summed,
        leading_color=leading_color,
        cross_section_before=before.value if before else None,
        error_before=before.error if before else None,
        cross_section_after=after.value if after else None,
        error_after=after.error if after else None,
        cross_section_source=sample.source,
        strategy_before=sample.init.strategy,
        strategy_after=new.strategy,
        factor_mean=factors.mean if factors.count else None,
        factor_std=factors.deviation if factors.count else None,
        factor_min=factors.least if factors.count else None,
        factor_max=factors.most if factors.count else None,
        cross_section_ratio=sample.ratio,
        effective_sample_size=sample.shares.effective_size,
        kept=new.events,
        unweighting_efficiency=None if seed is None else new.events / events,
        seed=seed,
        electroweak=used.electroweak.values or None,
        electroweak_source=used.electroweak.source or None,
        theory=used.theory,
        masses=used.masses_in_words or None,
    )


def header_record(summary: ReweightSummary) -> list[str]:
    """The lines for the header. They hold no text of the user's, so nothing needs escaping."""
    facts = {
        "version": version("colorsum"),
        "leading_color": summary.leading_color,
        "reweighted": summary.reweighted,
        "skipped": summary.skipped,
        "summed_over_helicities": summary.summed_over_helicities,
        "cross_section_before": summary.cross_section_before,
        "strategy_before": summary.strategy_before,
        "unweighting_seed": summary.seed,
        "masses": summary.masses,
        **(summary.electroweak or {}),
    }
    attributes = " ".join(f'{name}="{value}"' for name, value in facts.items() if value is not None)
    formula = LEADING_COLORS[summary.leading_color].formula
    return [
        f"<{RECORD_TAG} {attributes}>",
        f"colorsum multiplied the weights by full color over leading color ({formula}), Nc = {NC}.",
        f"</{RECORD_TAG}>",
    ]
