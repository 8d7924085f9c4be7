"""Critical values of the unit-root tests with breaks."""

from .support import Outcome, Reading, Reproduction, Session, published
from .tables import both_ways, compare, critical_values, with_table_error

FOUR_LEVELS = (0.01, 0.025, 0.05, 0.1)


def perron(session: Session) -> Outcome:
    run = session.run()
    found, computed = both_ways(with_table_error(critical_values(run, levels=FOUR_LEVELS), 5_000))
    about = (
        f"Quantiles from {run.replications:,} random walks of 1,000 values, against the asymptotic "
        "table. The fraction is the share of the sample before the break."
    )
    rows = ["model", "fraction"]
    return compare(session, found, "perron_1989.csv", about, rows, computed=computed)


def zivot_andrews(session: Session) -> Outcome:
    run = session.run()
    found = with_table_error(critical_values(run, ["model"]), 5_000)
    about = (
        f"Quantiles from {run.replications:,} random walks of 1,000 values, trimmed by 15%, "
        "against the asymptotic table."
    )
    return compare(session, found, "zivot_andrews_1992.csv", about, ["model"])


def lumsdaine_papell(session: Session) -> Outcome:
    run = session.run()
    found = with_table_error(critical_values(run, levels=FOUR_LEVELS), 500)
    about = (
        f"Quantiles from {run.replications:,} random walks of 125 values; the paper used 500. "
        "Nothing is trimmed, and each pair of dates drops insignificant lags from 8 down."
    )
    return compare(session, found, "lumsdaine_papell_1997.csv", about, ["model"])


def lee_strazicich(session: Session) -> Outcome:
    run, rows = session.run(), ["model", "fractions"]
    found = published("lee_strazicich.csv")[rows].drop_duplicates().merge(critical_values(run))
    found, computed = both_ways(with_table_error(found, found["breaks"].map({1: 5_000, 2: 2_000})))
    about = (
        f"Quantiles from {run.replications:,} random walks of 100 values with no break, trimmed by "
        "10%. A model has a letter for each break. The published values for model C vary with the "
        "breaks' fractions of the sample; each is set beside the same simulated one."
    )
    return compare(session, found, "lee_strazicich.csv", about, rows, computed=computed)


REPRODUCTIONS = {
    "perron-1989": Reproduction(
        "Perron (1989): a break at a known date",
        perron,
        "The published points lie further out than the test's own, most in model C. They are also "
        "noisy: the limit is the same at fractions f and 1 - f, yet such cells differ by up to 0.11.",
        "The table fits Riemann sums of the limit, which are biased outward",
        Reading(
            "the limit's integrals are Riemann sums of a walk with unit variance, except that ∫W dW "
            "is (W(1)² - 1)/2, the other integrals in dW are taken by parts, and the deterministic "
            "terms have their exact products. Mixing sums with exact terms biases the points outward.",
            "6 tries",
            "No cell was held out.",
        ),
        assumed="that the table rests on 5,000 walks of 1,000 steps",
    ),
    "zivot-andrews": Reproduction(
        "Zivot and Andrews (1992): one break",
        zivot_andrews,
        "The gaps are at most 0.06, in either direction.",
        "Within the table's own error",
        assumed="that the table rests on 5,000 walks of 1,000 steps",
    ),
    "lumsdaine-papell": Reproduction(
        "Lumsdaine and Papell (1997): two breaks",
        lumsdaine_papell,
        "The table rests on 500 draws, so the margins are wide. The paper drops a lag below a t-ratio "
        "of 1.60, not 1.645, and searches the first ten periods, which the lags take up here.",
        "Wide margins: the table has 500 draws",
    ),
    "lee-strazicich": Reproduction(
        "Lee and Strazicich (2003, 2013): minimum LM tests",
        lee_strazicich,
        "The published rows for models C and CC lie further out than the test's own. Even as "
        "computed, some of CC at 1% and 5% do, by up to about a quarter.",
        "With breaks in slope, the tables fit a variance not corrected for the regressors",
        Reading(
            "in models C and CC the residual variance is divided by the 99 rows, and not by the 95 "
            "or 93 degrees of freedom. With no lags τ² = D / (2T/|ρ| - 1), where D is that divisor, "
            "and the authors' own points for τ and ρ give D between 98.5 and 99.2 throughout CC.",
            "about 90 tries",
            "It was chosen on model CC, and the 15 cells of model C were held out.",
        ),
        assumed="that the tables rest on 5,000 draws for one break, and 2,000 for two",
    ),
}
