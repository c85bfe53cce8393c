"""Looking for a proof about loops alone. In a whole check, a pair would hide a wrong proof."""

from tests.support.verdicts import INTS, write_spec
from verifier.driver.context import CheckContext
from verifier.driver.loops.induction import METHODS
from verifier.driver.loops.summarised import Summarised, Unsummarised
from verifier.driver.options import Options
from verifier.kernel.relations import Equality


def has_proof(folder, program, spec=INTS, timeout=4):
    parsed = write_spec(folder, program, spec)
    ctx = CheckContext(parsed, parsed.checks[0], Options(timeout=timeout, unroll=False))
    try:
        summarised = Summarised(ctx, Equality(), known_rounds=64, assume_digits=False)
    except Unsummarised:
        return False
    return any(summarised.proves(method, ctx.share_of_time(0.5)) for method in METHODS)
