"""Units' regressions in which each lag brings several columns."""

from typing import Literal

from clio_mc.core.layout import Layout
from clio_mc.core.options import Count
from clio_mc.methods.panels.spans import Spans
from clio_mc.methods.panels.units import UnitByUnit
from clio_mc.methods.smoothing import schwert_lags
from clio_mc.methods.unitroot.lags import Augmented


class BlockLags(Augmented, UnitByUnit):
    lags: Count | Literal["aic", "bic"] = "aic"
    """Lagged differences: a number, or the rule that chooses it for each unit."""
    max_lags: Count | None = None
    """The most that a rule may choose. By default 4 (length/100)^¼, less in short samples."""

    def _lags_by_group(
        self, spans: Spans, unlagged: int, block: int, lost: int = 1
    ) -> tuple[list[int], float]:
        """Each group's most lags, and the cost of the panel. With no lags, a regression has
        `unlagged` regressors and `lost` fewer rows than the unit.
        """

        def most_lags(unit: Layout) -> int:
            most = self.lags if isinstance(self.lags, int) else self.max_lags
            if most is None:  # Keep at least half the sample as degrees of freedom.
                room = (unit.length // 2 - unlagged - lost) // (block + 1)
                most = max(min(schwert_lags(unit.length, 4), room), 0)
            needed = lost + unlagged + (block + 1) * most + 2
            unit.require_length(needed, f"{self.name} with {most} lags", "fewer lags" * (most > 0))
            return most

        lags, fits = spans.by_group(most_lags), 1 + isinstance(self.lags, str)
        widths = [unlagged + block * most + 1 for most in lags]
        pairs = zip(spans.groups, widths, strict=True)
        return lags, spans.total([100 + 0.1 * w * (n * (w + 8) + fits * w * w) for n, w in pairs])
