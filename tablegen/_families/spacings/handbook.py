"""The handbook's entries for the tests on the normalised spacings."""

from tablegen._families.entry import Entry, Worked

RIMRL_MEANS = "RIMRL stands for *renewal increasing mean residual life*, a kind of ageing. "
NBWUE_MEANS = (
    "NBWUE stands for *new better, then worse, than used in expectation*: a used unit has less "
    "life ahead than a new one, on average, until a share $p$ of all units has failed, and more "
    "after that. In NWBUE the order is the reverse. "
)
COMPLETE = (
    r"Let $X_{(1)} \le \cdots \le X_{(n)}$ be the ordered lifetimes of $n$ units, and let "
    r"$X_{(0)} = 0$. The statistic is a weighted mean of the normalised spacings "
    r"$D_i = (n - i + 1)(X_{(i)} - X_{(i-1)})$:"
)
WEIGHTED_MEAN = r"\frac{\sum_{i=1}^{n} d_i D_i}{\sum_{i=1}^{n} D_i}"
TYPE_II = (
    "Its null law does not depend on the mean life. If the test stops at the $r$th failure "
    "(type-II censoring), take the first $r$ spacings, and put $r$ for $n$ in the weights "
    "and in the table."
)
SPACINGS_CODE = (
    "n, i = len(times), np.arange(1, len(times) + 1)\nD = (n - i + 1) * np.diff(times, prepend=0)"
)

RANDOMLY_CENSORED = (
    "Each of $n$ units is seen until it fails or is censored, at a time independent of its life. "
    "Let $F$ be the Kaplan-Meier estimate, and $K(x^-)$ the share of units at risk at $x$. "
    "Failures precede tied censorings, and the largest time counts as a failure. "
    "The statistic is"
)
VARIANCE = (
    r"\hat{\sigma}^2 = \sum_x \frac{h(F(x)) - h(F(x^-))}{K(x^-)}, \qquad "
    r"h(t) = \int_0^t \frac{B(u)^2}{1 - u} \, du."
)
CENSORING_LAW = (
    "The tables assume that censoring times are exponential, and *censoring* is the expected share "
    "of units censored. The law is conditional on a failure before the largest time. The tables do "
    "not hold for a study that ends on a fixed date: there, use the default tests of "
    "`lifecrit`, which hold under any independent censoring."
)
CENSORED_VALUES = {"n": "5, 10, 15, 20, 25, 30, 40, 50, 100, 200", "censoring": "0.1:0.4:0.1"}


def censored_code(times: str, failed: str, test: str) -> str:
    return (
        f"times = [{times}]\nfailed = [{failed}]\n"
        "n, censoring = len(times), failed.count(0) / len(times)\n"
        f'result = lifecrit.{test}, method="kaplan_meier")\n'
        "statistic = result.statistic"
    )


RIMRL = Entry(
    title="The RIMRL test against ageing",
    introduction=RIMRL_MEANS + COMPLETE,
    formulas=(rf"\Delta^* = {WEIGHTED_MEAN}, \qquad d_i = \frac{{n - 2i + 1}}{{2(n - 1)}}.",),
    remarks=(
        TYPE_II,
        "The law is symmetric about zero, so the critical values of the lower tail are those "
        "printed, with a minus sign.",
    ),
    levels="0.1, 0.05, 0.025, 0.01, 0.005, 0.001",
    tails=("greater",),
    example=Worked(
        "Do bearings wear out? A batch of {n} is run until all have failed.",
        "times = [29, 46, 60, 73, 81, 98, 112, 133, 157, 190, 218, 283]\n"
        f"{SPACINGS_CODE}\n"
        "d = (n - 2 * i + 1) / (2 * (n - 1))\n"
        "statistic = d @ D / D.sum()",
    ),
)


NBWUE = Entry(
    title="Klefsjö's test against a change in ageing",
    introduction=NBWUE_MEANS + COMPLETE,
    formulas=(
        rf"T = {WEIGHTED_MEAN}, \qquad "
        r"d_i = \left| \frac{i - 1}{n} - p \right| + p - p^2 - \frac{1}{2}.",
    ),
    remarks=(TYPE_II, "Choose $p$ before looking at the data."),
    values={"p": "0.1, 0.25, 0.5, 0.75, 0.9"},
    plotted={"p": "0.25, 0.75"},
    example=Worked(
        "A failure rate is thought to fall at first and to rise later, as in a bathtub curve, with "
        "the change after a share {p} of the failures. A batch of {n} units is run to failure.",
        "p = 0.5\n"
        "times = [1, 2, 4, 7, 12, 25, 60, 118, 141, 156, 170, 183, 199, 221]\n"
        f"{SPACINGS_CODE}\n"
        "d = abs((i - 1) / n - p) + p - p**2 - 1 / 2\n"
        "statistic = d @ D / D.sum()",
        tail="less",
    ),
)
