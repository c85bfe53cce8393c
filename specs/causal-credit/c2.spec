# c2 ignores the group, but its score includes a zip code that depends on the group.
program "../credit/c2.py"
entry decide

high group: int in 0..9
low  income: int in 0..9

# Background variables: the rank of the zip code that this person would have when older or younger.
low  rank_if_older: int in -1..5
low  rank_if_younger: int in -3..3

let zip_code = rank_if_older if group >= 6 else rank_if_younger
let score = income + zip_code

check counterfactual: noninterference expect violated
check how_unequal: spread

# If the path through the zip code is accepted, no other path is left.
check apart_from_the_zip_code: spread holding zip_code at most 0
