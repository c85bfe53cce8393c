"""Where the variable of an `instanceof` pattern is in scope. That matters if it hides a field."""

from tree_sitter import Node

from verifier.frontends.java.syntax import field, parts, text_of

_JUMPS = ("return", "throw", "break", "continue", "yield")
_PLAIN = ("expression_statement", "local_variable_declaration")


def is_in_scope(pattern: Node, use: Node) -> bool | None:
    """None if that is not clear from the usual forms."""
    node, when = pattern, True
    while parent := node.parent:
        operator = parent.child_by_field_name("operator")
        symbol = text_of(operator) if operator else ""
        if symbol == "!":
            when = not when
        elif symbol == ("&&" if when else "||"):
            if _contains(field(parent, "right"), use):
                return True
        elif parent.type != "parenthesized_expression":
            return _is_in_branch(parent, node, use, when)
        node = parent
    return False


def _contains(node: Node | None, use: Node) -> bool:
    return node is not None and node.start_byte <= use.start_byte < node.end_byte


def _is_in_branch(choice: Node, test: Node, use: Node, when: bool) -> bool | None:
    if choice.child_by_field_name("condition") != test:
        return False
    if choice.type not in ("ternary_expression", "if_statement"):
        return None
    arms = [choice.child_by_field_name(name) for name in ("consequence", "alternative")]
    bound, other = arms if when else arms[::-1]
    if _contains(choice, use) or choice.type == "ternary_expression":
        return _contains(bound, use)
    if choice.parent is None or choice.parent.type not in ("block", "constructor_body"):
        return None
    while other and other.type == "block":
        other = next(reversed(parts(other)), None)
    if other is None or other.type in _PLAIN:
        return False
    return True if other.type.removesuffix("_statement") in _JUMPS else None
