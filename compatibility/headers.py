"""The facts of the installed headers' public declarations, as Clang reads them."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from clang.cindex import AccessSpecifier, Cursor, Diagnostic, Index, TranslationUnit
from clang.cindex import CursorKind as Kind
from release import Facts, output_of, unpack

RECORDS = {Kind.STRUCT_DECL, Kind.CLASS_DECL, Kind.CLASS_TEMPLATE, Kind.UNION_DECL}
FUNCTIONS = {
    Kind.FUNCTION_DECL,
    Kind.CXX_METHOD,
    Kind.CONSTRUCTOR,
    Kind.FUNCTION_TEMPLATE,
    Kind.CONVERSION_FUNCTION,
}
HIDDEN = {AccessSpecifier.PRIVATE}


def install_released(folder: Path) -> Path:
    """Leaves in `folder` what the release installed under include/sureflow."""
    unpack(folder, "core")
    for left_out in ["core/testing", "core/formats/fuzz"]:
        shutil.rmtree(folder / left_out)
    for header in folder.rglob("test_support.h"):
        header.unlink()
    return folder


def type_name(type_: object) -> str:
    return str(type_.get_canonical().spelling)  # type: ignore[attr-defined]


def of_function(name: str, cursor: Cursor) -> Facts:
    """One fact for each number of arguments that it can be called with."""
    parameters = [child for child in cursor.get_children() if child.kind == Kind.PARM_DECL]
    types = [type_name(parameter.type) for parameter in parameters]
    needed = sum("=" not in [token.spelling for token in p.get_tokens()] for p in parameters)
    result = f"returning {type_name(cursor.result_type)}"
    if cursor.is_deleted_method():
        return {}
    qualifier = " const" if cursor.is_const_method() else ""
    qualifier += " static" if cursor.is_static_method() else ""
    return {
        f"{name}({', '.join(types[:count])}){qualifier}": result
        for count in range(needed, len(types) + 1)
    }


def of_declaration(scope: str, cursor: Cursor) -> Facts:
    name = scope + cursor.spelling
    if cursor.access_specifier in HIDDEN:
        return {}
    if cursor.kind in FUNCTIONS:
        return of_function(name, cursor)
    if cursor.kind in (Kind.TYPE_ALIAS_DECL, Kind.TYPEDEF_DECL):
        return {name: type_name(cursor.underlying_typedef_type)}
    if cursor.kind in (Kind.VAR_DECL, Kind.FIELD_DECL):
        return {name: type_name(cursor.type)}
    if cursor.kind in (Kind.TYPE_ALIAS_TEMPLATE_DECL, Kind.CONCEPT_DECL):
        return {name: "a template"}
    if cursor.kind == Kind.ENUM_CONSTANT_DECL:
        return {name: str(cursor.enum_value)}
    if cursor.kind not in {*RECORDS, Kind.ENUM_DECL} or not cursor.is_definition():
        return {}
    found = {name: "a type"}
    members = list(cursor.get_children())
    for member in members:
        found |= of_declaration(f"{name}::", member)
    # Braces fill an aggregate's fields in order.
    fields = [member for member in members if member.kind == Kind.FIELD_DECL]
    if all(field.access_specifier == AccessSpecifier.PUBLIC for field in fields):
        found |= {f"{name} field {index}": field.spelling for index, field in enumerate(fields)}
    return found


def declarations(scope: str, parent: Cursor) -> Iterator[tuple[str, Cursor]]:
    for cursor in parent.get_children():
        if cursor.kind != Kind.NAMESPACE:
            if scope and cursor.semantic_parent.kind == Kind.NAMESPACE:
                yield scope, cursor
        elif (scope or cursor.spelling == "sureflow") and cursor.spelling != "internal":
            yield from declarations(f"{scope}{cursor.spelling}::", cursor)


def by_header(include: Path) -> dict[str, Facts]:
    """What each header under `include` itself declares."""
    names = sorted(str(path.relative_to(include)) for path in include.rglob("*.h"))
    builtins = output_of("g++", "-print-file-name=include").strip()
    libraries = output_of("pkg-config", "--cflags-only-I", "clp", "uchardet").split()
    unit = Index.create().parse(
        "all.cc",
        ["-std=c++20", "-ferror-limit=0", f"-I{include}", "-isystem", builtins, *libraries],
        [("all.cc", "".join(f"#include <{name}>\n" for name in names))],
        TranslationUnit.PARSE_SKIP_FUNCTION_BODIES,
    )
    # GCC's own intrinsics do not all suit Clang, and no declaration of ours depends on them.
    errors = [
        str(problem)
        for problem in unit.diagnostics
        if problem.severity >= Diagnostic.Error
        and not str(problem.location.file).startswith(builtins)
    ]
    if errors:
        raise RuntimeError("\n".join(errors))
    found: dict[str, Facts] = {}
    for name in names:
        macros = re.findall(r"^#define (\w*[A-Z])\b", (include / name).read_text(), re.MULTILINE)
        found[name] = {"itself": "installed"} | dict.fromkeys(macros, "a macro")
    for scope, cursor in declarations("", unit.cursor):
        header = str(Path(cursor.location.file.name).relative_to(include))
        found[header] |= of_declaration(scope, cursor)
    return found


def reached_from(include: Path, header: str) -> set[str]:
    reached, waiting = {header}, [header]
    while waiting:
        text = (include / waiting.pop()).read_text()
        new = set(re.findall(r'^#include "(core/.*)"', text, re.MULTILINE)) - reached
        reached |= new
        waiting += new
    return reached


def facts(include: Path, *, through_includes: bool) -> Facts:
    """With `through_includes`, a header also offers what those that it includes declare."""
    declared = by_header(include)
    return {
        f"{header}: {name}": fact
        for header in declared
        for source in (reached_from(include, header) if through_includes else [header])
        for name, fact in declared[source].items()
    }
