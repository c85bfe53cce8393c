# More income never lowers the probability of approval, whatever the other features are.
program "approval.json"

high income
low  *

check monotone: relation first.probability <= second.probability when first.income < second.income
