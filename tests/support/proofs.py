"""Looking for a proof about loops alone. In a whole check, a pair would hide a wrong proof."""

from tests.support.verdicts import INTS, write_spec
from verifier.checking.case import Case
from verifier.checking.loops.summarised import Summarised, Unsummarised
from verifier.checking.options import Options
from verifier.induction.proving import METHODS


def has_proof(folder, program, spec=INTS, timeout=4):
    parsed = write_spec(folder, program, spec)
    case = Case(parsed, parsed.checks[0], Options(timeout=timeout, unroll=False))
    try:
        summarised = Summarised(case, known_rounds=64, assume_digits=False)
    except Unsummarised:
        return False
    return any(summarised.proves(method, case.share_of_time(0.5)) for method in METHODS)
