"""Corners of the libraries that generated calls do not reach. The real library is the judge."""

import tomllib
from pathlib import Path
from textwrap import indent

import pytest

from tests.support.libraries import DECLINED, SideBySide

CASES = tomllib.loads(Path(__file__).with_name("corners.toml").read_text(encoding="utf-8"))
HEAD = """
import bisect, collections, copy, dataclasses, decimal, functools, itertools, random, statistics
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Final, List, Literal, Optional, Union
import attr, attrs
import numpy as np
from dateutil.relativedelta import relativedelta
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, conint
from pydantic import field_validator, model_validator
"""


def compared(folder, program, head=HEAD):
    if "def f(" not in program:
        program = "def f(h, l):\n" + indent(program, "    ")
    both = SideBySide(folder, head + program)
    both.compare("f", [(h, low) for h in (0, 1, -2) for low in (1, 3)])
    return both


@pytest.mark.parametrize("name", CASES["followed"])
def test_a_corner_is_followed(tmp_path, name):
    both = compared(tmp_path, CASES["followed"][name])
    assert not both.counts[DECLINED], both.refusal


@pytest.mark.parametrize("name", CASES["declined"])
def test_a_corner_that_is_not_modelled_gets_no_wrong_answer(tmp_path, name):
    assert compared(tmp_path, CASES["declined"][name]).counts[DECLINED]


def test_postponed_annotations_see_the_whole_class(tmp_path):
    program = CASES["followed"]["a_quoted_type_sees_later_fields"].replace('"', "")
    both = compared(tmp_path, program, "from __future__ import annotations" + HEAD)
    assert both.counts.keys() == {"raises"}
