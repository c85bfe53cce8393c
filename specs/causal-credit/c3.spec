# c3 asks two points more of older applicants, whose zip codes give two more on average.
program "../credit/c3.py"
entry decide

high group: int in 0..9
low  income: int in 0..9

# Background variables: the rank of the zip code that this person would have when older or younger.
low  rank_if_older: int in -1..5
low  rank_if_younger: int in -3..3

let zip_code = rank_if_older if group >= 6 else rank_if_younger
let score = income + zip_code

# So every group is granted credit equally often...
check equal_rates: parity

# ...while many individuals would get another answer at another age.
check counterfactual: noninterference expect violated
check how_unequal: spread
check apart_from_the_zip_code: spread holding zip_code
