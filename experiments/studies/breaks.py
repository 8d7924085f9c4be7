"""Critical values of the unit-root tests with breaks."""

import clio_mc as cm

from .support import Outcome, Reproduction, Session, published
from .tables import compare, critical_values, null_study, with_table_error

MODELS = {"A": "intercept", "B": "trend", "C": "both"}
FOUR_LEVELS = (0.01, 0.025, 0.05, 0.1)
UNCOUNTED = "The table's own error is not counted, since its copies do not state its draws."


def perron(session: Session) -> Outcome:
    methods = {
        f"{letter} {tenth / 10}": cm.Perron(model=model, break_fraction=tenth / 10, lags=0)
        for letter, model in MODELS.items()
        for tenth in range(1, 10)
    }
    run = session.run(null_study("Perron (1989)", 1989, 50_000, methods, [1000]))
    found = critical_values(run, ["model", "fraction"], levels=FOUR_LEVELS)
    found = found.astype({"fraction": float})
    about = (
        f"Quantiles from {run.replications:,} random walks of 1,000 values, against the asymptotic "
        "table. The fraction is the share of the sample before the break."
    )
    return compare(session, found, "perron_1989.csv", about, ["model", "fraction"])


def zivot_andrews(session: Session) -> Outcome:
    methods = {letter: cm.ZivotAndrews(model=model, lags=0) for letter, model in MODELS.items()}
    run = session.run(null_study("Zivot and Andrews (1992)", 1992, 200_000, methods, [1000]))
    found = critical_values(run, ["model"])
    about = (
        f"Quantiles from {run.replications:,} random walks of 1,000 values, trimmed by 15%, "
        "against the asymptotic table."
    )
    return compare(session, found, "zivot_andrews_1992.csv", about, ["model"])


def lumsdaine_papell(session: Session) -> Outcome:
    rule = {"lags": "t-stat", "max_lags": 8, "lag_choice": "each", "trim": 0}
    methods = {
        pair: cm.LumsdainePapell(model=[MODELS[letter] for letter in pair], **rule)
        for pair in ("AA", "CA", "CC")
    }
    run = session.run(null_study("Lumsdaine and Papell (1997)", 1997, 8_000, methods, [125]))
    found = with_table_error(critical_values(run, ["model"], levels=FOUR_LEVELS), 500)
    about = (
        f"Quantiles from {run.replications:,} random walks of 125 values; the paper used 500. "
        "Nothing is trimmed, and each pair of dates drops insignificant lags from 8 down."
    )
    return compare(session, found, "lumsdaine_papell_1997.csv", about, ["model"])


def lee_strazicich(session: Session) -> Outcome:
    methods = {
        letter * breaks: cm.LeeStrazicich(model=MODELS[letter], breaks=breaks, lags=0)
        for breaks in (1, 2)
        for letter in "AC"
    }
    run = session.run(null_study("Lee and Strazicich", 2003, 50_000, methods, [100]))
    found = critical_values(run, ["model"])
    rows = published("lee_strazicich.csv")[["model", "fractions"]].drop_duplicates()
    about = (
        f"Quantiles from {run.replications:,} random walks of 100 values with no break, trimmed by "
        "10%. A model has a letter for each break. The published values for model C vary with the "
        "breaks' fractions of the sample; each is set beside the same simulated one."
    )
    return compare(session, rows.merge(found), "lee_strazicich.csv", about, ["model", "fractions"])


REPRODUCTIONS = {
    "perron-1989": Reproduction(
        "Perron (1989): a break at a known date",
        perron,
        "The published points lie further out, on average by 0.05 to 0.11, and most in model C. They "
        "are noisy: the limit is the same at fractions f and 1 - f, yet such cells differ by up to "
        "0.11. Detrending first with no dummy at the break brings model C nearer on average, but "
        f"moves B further off, so the cause is not settled. {UNCOUNTED}",
    ),
    "zivot-andrews": Reproduction(
        "Zivot and Andrews (1992): one break",
        zivot_andrews,
        f"At most 0.06, in either direction. {UNCOUNTED}",
    ),
    "lumsdaine-papell": Reproduction(
        "Lumsdaine and Papell (1997): two breaks",
        lumsdaine_papell,
        "The table rests on 500 draws, so the margins are wide. The paper drops a lag below a t-ratio "
        "of 1.60, not 1.645, and searches the first ten periods, which the lags take up here.",
    ),
    "lee-strazicich": Reproduction(
        "Lee and Strazicich (2003, 2013): minimum LM tests",
        lee_strazicich,
        "Model A is within 0.09. The rows for C and CC lie 0.05 to 0.45 further out. They are "
        "published by the breaks' position, and under a change in slope the statistic depends on its "
        "size, which the copies do not give: a small one moves the points in, and one of several "
        "shocks, with a shift in level, moves them out past the table. Only a null with no break is "
        f"simulated here. {UNCOUNTED}",
    ),
}
