"""The homogeneity and the stability of the items."""

from metrology import ItemStudy
from metrology.proficiency.items import NEGLIGIBLE
from reports.workbook import digits
from reports.workbook.sheet import Sheet
from reports.workbook.terms import ABS, AVERAGE, IF, MAX, ROUND, SQRT, STDEV, Term, added, given

# Verdicts are on numbers with so many decimals, since 10.4 − 10 exceeds 0.4 in binary.
DECIMALS = 8


def write_items(sheet: Sheet, study: ItemStudy, sigma_pt: Term | None) -> None:
    """Without one σ_pt for the measurand, there are no verdicts."""
    sheet.section("Homogeneity of the items")
    table = sheet.table("Item", [each.item or str(n) for n, each in enumerate(study.first, 1)])
    m, replicates = len(study.first[0].values), list[Term]()
    for i in range(m):
        values = given([each.values[i] for each in study.first])
        replicates.append(table.add(f"Value {i + 1}", values, digits.ENTERED))
    means = table.add("Mean", added(replicates) / m)
    variances = table.add("Variance", added([(x - means) ** 2 for x in replicates]) / (m - 1))
    mean = sheet.step("Mean", AVERAGE(means), "Of all items")
    s_x = sheet.step("s_x", STDEV(means), "Standard deviation of the items' means")
    s_w = sheet.step("s_w", SQRT(AVERAGE(variances)), "Standard deviation within the items")
    s_s = sheet.step("s_s", SQRT(MAX(0, s_x**2 - s_w**2 / m)), "Between the items")
    limit = sigma_pt and sheet.step("Limit", NEGLIGIBLE * sigma_pt, f"{NEGLIGIBLE} σ_pt")
    _verdict(sheet, "Homogeneous", s_s, limit)
    if not study.later:
        return

    sheet.section("Stability of the items")
    names = [each.item or str(n) for n, each in enumerate(study.later, 1) for _ in each.values]
    values = given([value for each in study.later for value in each.values])
    later = sheet.table("Item", names).add("Later value", values, digits.ENTERED)
    change = sheet.step("Change", ABS(AVERAGE(later) - mean), "Of the mean")
    _verdict(sheet, "Stable", change, limit)


def _verdict(sheet: Sheet, name: str, size: Term, limit: Term | None) -> None:
    if limit:
        sheet.step(name, IF(ROUND(size / limit, DECIMALS) <= 1, "yes", "no"), "Within the limit")
