"""The IR that a module should lower to, derived from CPython's own syntax tree.

Both sides become nested tuples. An expression's position is compared by the text that it spans.
"""

import ast
import warnings

from verifier import ir
from verifier.frontends.python.modules import parse_module
from verifier.ir.scopes import descendants
from verifier.syntax import SourceFile

REFUSED = ("Unsupported",)

OPERATORS = {
    "Add": "+", "Sub": "-", "Mult": "*", "Div": "/", "FloorDiv": "//", "Mod": "%", "Pow": "**",
    "LShift": "<<", "RShift": ">>", "BitOr": "|", "BitXor": "^", "BitAnd": "&", "MatMult": "@",
    "UAdd": "+", "USub": "-", "Invert": "~", "Not": "not", "And": "and", "Or": "or",
    "Eq": "==", "NotEq": "!=", "Lt": "<", "LtE": "<=", "Gt": ">", "GtE": ">=",
    "Is": "is", "IsNot": "is not", "In": "in", "NotIn": "not in",
}  # fmt: skip

# Nodes that differ from CPython's only in their names: the IR's name, then CPython's fields.
RENAMED = {
    "Name": "Name id", "Attribute": "Attribute value attr", "Subscript": "Subscript value slice",
    "Slice": "Slice lower upper step", "UnaryOp": "Unary op operand", "Starred": "Starred value",
    "BinOp": "Binary op left right", "BoolOp": "Logical op values", "Expr": "Evaluate value",
    "IfExp": "Conditional test body orelse", "NamedExpr": "Walrus target value",
    "Assign": "Assign targets value", "AnnAssign": "Annotate target annotation value",
    "AugAssign": "Update target op value", "If": "If test body orelse", "Pass": "Pass",
    "While": "While test body orelse", "For": "For target iter body orelse", "Break": "Break",
    "Continue": "Continue", "Return": "Return value", "Raise": "Raise exc cause",
    "Assert": "Assert test msg", "Try": "Try body handlers orelse finalbody",
    "ExceptHandler": "Handler type name body", "Match": "Match subject cases",
    "match_case": "MatchCase pattern guard body", "MatchValue": "ValuePattern value",
    "MatchAs": "CapturePattern name pattern", "MatchStar": "StarPattern name",
    "MatchOr": "OrPattern patterns", "MatchSequence": "SequencePattern patterns",
    "Import": "Import names", "comprehension": "Clause target iter ifs",
}  # fmt: skip
OUTSIDE = {"Await", "AsyncWith", "AsyncFor", "TryStar"}
COMPREHENSIONS = {"ListComp": "list", "SetComp": "set", "GeneratorExp": "generator"}


def lower(text):
    return parse_module(SourceFile("program.py", text))


def nodes_of(text):
    return [node for top in lower(text).body for node in descendants([top.statement])]


def cpython_tree(text):
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(text)


def shape(value):
    if isinstance(value, ir.Unsupported):
        return REFUSED
    if isinstance(value, ir.Constant):
        return ("Constant", ascii(value.value))
    if isinstance(value, ir.Node):
        fields = [field for name, field in vars(value).items() if name != "span"]
        return (type(value).__name__, *map(shape, fields))
    return tuple(map(shape, value)) if isinstance(value, tuple) else value


def assert_lowered_as_cpython(text):
    module = lower(text)
    expected = Expected().of(cpython_tree(text).body)
    assert shape(tuple(top.statement for top in module.body)) == expected
    return module


def assert_spans_hold_their_expressions(module):
    """Parsed by CPython on its own, the text under an expression gives that expression."""
    for top in module.body:
        for node in descendants([top.statement]):
            if isinstance(node, ir.Name | ir.Call | ir.Binary | ir.Compare | ir.Subscript):
                alone = cpython_tree(f"({node.span.text}\n)").body[0].value
                assert Expected().of(alone) == shape(node)


class Expected:
    def __init__(self, owner=""):
        self.owner = owner.lstrip("_")

    def of(self, value):
        if isinstance(value, list):
            return tuple(map(self.of, value))
        if isinstance(value, str):
            private = self.owner and value.startswith("__") and not value.endswith("__")
            return f"_{self.owner}{value}" if private else value
        if not isinstance(value, ast.AST):
            return value
        kind = type(value).__name__
        if kind in OPERATORS:
            return OPERATORS[kind]
        if is_refused(value):
            return REFUSED
        if kind in ("Yield", "YieldFrom"):
            return ("Yield", self.of(value.value), kind == "YieldFrom")
        if kind in RENAMED:
            name, *fields = RENAMED[kind].split()
            return (name, *(self.of(getattr(value, field)) for field in fields))
        return self.other(value, kind)

    def pairs(self, keys, values):
        return tuple(zip(self.of(keys), self.of(values), strict=True))

    def keywords(self, node):
        return tuple((keyword.arg, self.of(keyword.value)) for keyword in node.keywords)

    def other(self, node, kind):
        of = self.of
        match node:
            case ast.Constant():
                return ("Constant", ascii(node.value))
            case ast.Tuple() | ast.List() | ast.Set():
                return ("Display", kind.lower(), of(node.elts))
            case ast.Dict():
                return ("DictDisplay", self.pairs(node.keys, node.values))
            case ast.Compare():
                return ("Compare", of(node.left), self.pairs(node.ops, node.comparators))
            case ast.Call():
                return ("Call", of(node.func), of(node.args), self.keywords(node))
            case ast.DictComp():
                pair = ("Display", "tuple", of([node.key, node.value]))
                return ("Comprehension", "dict", pair, of(node.generators))
            case ast.ListComp() | ast.SetComp() | ast.GeneratorExp():
                return ("Comprehension", COMPREHENSIONS[kind], of(node.elt), of(node.generators))
            case ast.JoinedStr():
                return ("FormatString", of(merged_text(node.values)))
            case ast.FormattedValue():
                conversion = chr(node.conversion) if node.conversion > 0 else ""
                return ("Formatted", of(node.value), conversion, of(node.format_spec))
            case ast.Lambda():
                return (
                    "Function",
                    "<lambda>",
                    self.parameters(node),
                    of([ast.Return(node.body)]),
                    None,
                )
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                refusals = (kind != "FunctionDef") + bool(getattr(node, "type_params", ()))
                body = (REFUSED,) * refusals + of(node.body)
                function = (
                    "Function",
                    of(node.name),
                    self.parameters(node),
                    body,
                    of(node.returns),
                )
                return ("Define", function, of(node.decorator_list))
            case ast.ClassDef():
                header = (of(node.name), of(node.bases), self.keywords(node))
                body = Expected(node.name).of(node.body)
                return ("DefineClass", *header, body, of(node.decorator_list))
            case ast.With(items=[first, *others]):
                body = [ast.With(others, node.body)] if others else node.body
                return ("With", of(first.context_expr), of(first.optional_vars), of(body))
            case ast.Delete():
                return ("Delete", of(flattened(node.targets)))
            case ast.Global() | ast.Nonlocal():
                return ("Declare", kind.lower(), of(node.names))
            case ast.ImportFrom():
                return ("ImportFrom", node.module or "", node.level, of(node.names))
            case ast.alias():
                return (node.name, node.asname)
            case ast.MatchSingleton():
                return ("ValuePattern", of(ast.Constant(node.value)))
            case ast.MatchMapping():
                return ("MappingPattern", self.pairs(node.keys, node.patterns), of(node.rest))
            case ast.MatchClass():
                keywords = tuple(zip(node.kwd_attrs, of(node.kwd_patterns), strict=True))
                return ("ClassPattern", of(node.cls), of(node.patterns), keywords)
        if kind == "TypeAlias":
            value = REFUSED if node.type_params else of(node.value)
            lazy = ("Function", "<type alias>", (), (("Return", value),), None)
            return ("Assign", of([node.name]), lazy)
        raise AssertionError(f"no expectation for {kind}")

    def parameters(self, function):
        given = function.args
        kinds = ["positional"] * len(given.posonlyargs) + ["either"] * len(given.args)
        defaults = [None] * (len(kinds) - len(given.defaults)) + given.defaults
        rows = [
            *zip(given.posonlyargs + given.args, kinds, defaults, strict=True),
            (given.vararg, "*", None),
            *((a, "keyword", d) for a, d in zip(given.kwonlyargs, given.kw_defaults, strict=True)),
            (given.kwarg, "**", None),
        ]
        return tuple(
            ("Parameter", self.of(arg.arg), kind, self.of(arg.annotation), self.of(default))
            for arg, kind, default in rows
            if arg
        )


def is_refused(node):
    return (
        type(node).__name__ in OUTSIDE
        or (isinstance(node, ast.Constant) and isinstance(node.value, bytes | complex))
        or (isinstance(node, ast.ClassDef) and bool(getattr(node, "type_params", ())))
        or any(clause.is_async for clause in getattr(node, "generators", ()))
    )


def merged_text(parts):
    merged = []
    for part in parts:
        if not isinstance(part, ast.Constant):
            merged.append(part)
        elif merged and isinstance(merged[-1], ast.Constant):
            merged[-1] = ast.Constant(merged[-1].value + part.value)
        elif part.value:
            merged.append(part)
    return merged


def flattened(targets):
    return [
        leaf
        for target in targets
        for leaf in (flattened(target.elts) if hasattr(target, "elts") else [target])
    ]
