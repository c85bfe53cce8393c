BENEFIT = 300


def with_one_benefit(base, pregnant, disabled, in_hospital):
    if pregnant or disabled or in_hospital:
        return base + BENEFIT
    return base


def with_a_benefit_for_each(base, pregnant, disabled, in_hospital):
    salary = base
    for applies in (pregnant, disabled, in_hospital):
        if applies:
            salary += BENEFIT
    return salary
