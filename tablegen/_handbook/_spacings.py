"""What the entries of the tests of exponentiality share."""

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
    "`lookup.analysis`, which hold under any independent censoring."
)
CENSORED_VALUES = {"n": "5, 10, 15, 20, 25, 30, 40, 50, 100, 200", "censoring": "0.1:0.4:0.1"}


def censored_code(times: str, failed: str, test: str) -> str:
    return (
        f"times = [{times}]\nfailed = [{failed}]\n"
        "n, censoring = len(times), failed.count(0) / len(times)\n"
        f'result = lookup.analysis.{test}, method="kaplan_meier")\n'
        "statistic = result.statistic"
    )
