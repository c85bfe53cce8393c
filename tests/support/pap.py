"""Writes small programs in the wage-tax format."""

from xml.sax.saxutils import quoteattr


def attributes(**values):
    return "".join(f" {name}={quoteattr(value)}" for name, value in values.items())


def declare(tag, **types):
    return "\n".join(f"<{tag}{attributes(name=name, type=type)}/>" for name, type in types.items())


def constant(name, type, value):
    return f"<CONSTANT{attributes(name=name, type=type, value=value)}/>"


def evaluate(java):
    return f"<EVAL{attributes(exec=java)}/>"


def when(java, then):
    return f"<IF{attributes(expr=java)}><THEN>{then}</THEN></IF>"


def program(variables, main, constants="", methods=""):
    return (
        f'<PAP name="Test">\n<VARIABLES>\n{variables}\n</VARIABLES>\n'
        f"<CONSTANTS>\n{constants}\n</CONSTANTS>\n"
        f"<METHODS>\n<MAIN>\n{main}\n</MAIN>\n{methods}\n</METHODS>\n</PAP>\n"
    )
