"""All that the named studies and the worked examples need beyond the public interface.

That is the blocks of a page, what `clio-mc reproduce` runs and writes, and the formulas for two
methods' moments, which studies check against their tables.
"""

from clio_mc.methods.cointegration.pedroni import NAMES as PEDRONI_NAMES
from clio_mc.methods.cointegration.pedroni import moments as pedroni_moments
from clio_mc.methods.panels.pooled import adjustments, pooled_moments
from clio_mc.reproduce.agreement import (
    LEGEND,
    LEGEND_OF_BOTH,
    agreement_picture,
    judge,
    new_figure,
    published_share_error,
    share_error,
    side_by_side,
    with_reading,
)
from clio_mc.reproduce.audit import Examined, Rate
from clio_mc.reproduce.audit_data import VARMA, DisturbedGrowth
from clio_mc.reproduce.limits import extrapolate
from clio_mc.reproduce.reproduction import (
    Outcome,
    Reading,
    Reproduction,
    Session,
    published,
    varied,
)
from clio_mc.typeset.document import (
    Block,
    Heading,
    Paragraph,
    Picture,
    Table,
    as_html,
    as_text,
    picture,
)
from clio_mc.typeset.pivot import pivot

__all__ = [
    "LEGEND",
    "LEGEND_OF_BOTH",
    "PEDRONI_NAMES",
    "VARMA",
    "Block",
    "DisturbedGrowth",
    "Examined",
    "Heading",
    "Outcome",
    "Paragraph",
    "Picture",
    "Rate",
    "Reading",
    "Reproduction",
    "Session",
    "Table",
    "adjustments",
    "agreement_picture",
    "as_html",
    "as_text",
    "extrapolate",
    "judge",
    "new_figure",
    "pedroni_moments",
    "picture",
    "pivot",
    "pooled_moments",
    "published",
    "published_share_error",
    "share_error",
    "side_by_side",
    "varied",
    "with_reading",
]
