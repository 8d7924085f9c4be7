"""All that the named studies and the worked examples need beyond the public interface.

That is the blocks of a page, and what `clio-mc reproduce` runs and writes.
"""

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
from clio_mc.reproduce.limits import extrapolate
from clio_mc.reproduce.reproduction import Outcome, Reading, Reproduction, Session, published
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
    "Block",
    "Heading",
    "Outcome",
    "Paragraph",
    "Picture",
    "Reading",
    "Reproduction",
    "Session",
    "Table",
    "agreement_picture",
    "as_html",
    "as_text",
    "extrapolate",
    "judge",
    "new_figure",
    "picture",
    "pivot",
    "published",
    "published_share_error",
    "share_error",
    "side_by_side",
    "with_reading",
]
