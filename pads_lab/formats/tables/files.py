"""Finds the tables in a folder, a zip archive or a workbook, and reads them."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from pads_lab.errors import InputError
from pads_lab.formats.folders import OPTIONAL, TABLE_NAMES, TABLE_SUFFIXES, bare_name, entries, is_zip, table_of
from pads_lab.formats.headers import ROLES, SURE, match
from pads_lab.formats.source import MAX_BYTES, WARNING, Notify, quoted, read_source
from pads_lab.formats.tables.assembly import assemble
from pads_lab.formats.tables.delimited import read_delimited, settle_comments
from pads_lab.formats.tables.options import NONE, ReadOptions
from pads_lab.formats.tables.sheet import TITLE_ROWS, Rank, Sheet
from pads_lab.formats.tables.workbook import MAX_WORKBOOK_BYTES, Workbook, is_workbook, open_archive, require_within
from pads_lab.problem.instance import Instance
from pads_lab.problem.validation import MAX_INTERSECTIONS, MAX_ROADS, MAX_SHIPMENTS, MAX_SITES

MAX_ROWS = {"roads": MAX_ROADS, "sites": MAX_SITES, "shipments": MAX_SHIPMENTS}


class Container(NamedTuple):
    """Files or sheets that lie together.

    Attributes:
        name: The folder, archive or workbook, for messages.
        items: What it holds that could be a table.
        read: Reads an item as a kind of table.
        peek: For a workbook, reads an item's first rows, so that a sheet of any name can be told by its header.
        screen: For an archive, refuses items that would unpack to too much.
    """

    name: str
    items: list[str]
    read: Callable[[str, str], Sheet]
    peek: Callable[[str, str], Sheet] | None = None
    screen: Callable[[Sequence[str]], None] = lambda items: None


def read_tables(path: Path, budget: Decimal | None, keys: Mapping[str, object], notify: Notify) -> Instance:
    """The instance in a folder of tables, in the folder of one table, in a zip archive or in a workbook."""
    options = ReadOptions(keys)
    notes: list[str] = []
    packed = is_zip(path) and not _is_one_of_several(path)
    folder = path if path.is_dir() else path.parent
    with _packed(path, options, notes.append) if packed else _folder(folder, options, notes.append) as container:
        chosen = _assign(container, None if packed or path.is_dir() else path.name, options, notes.append)
        if budget is None:
            raise InputError(f"{path}: tables have no budget; give one in the units of the costs, as in budget=1500")
        container.screen([*chosen.values()])
        gmns = "link" in chosen["roads"].lower() and "nodes" in chosen
        sheets = {}
        for table, item in chosen.items():
            try:
                sheets[table] = container.read(item, table)
            except InputError as error:
                if table not in OPTIONAL or (gmns and table == "nodes") or options[table]:
                    raise
                notes.append(f"{WARNING}ignored the {table}: {error}")
    settled = settle_comments([*sheets.values()], options["hash"], options.suggest("hash"), notes.append)
    name = Path(bare_name(path)).stem if packed else folder.resolve().name
    instance = assemble(dict(zip(sheets, settled, strict=True)), budget, name, options, notify, gmns)
    for note in notes:
        notify(note)
    return instance


def holds_tables(path: Path) -> bool:
    """Whether a zip archive or a workbook has the tables of an instance."""
    try:
        with _packed(path, ReadOptions({}), lambda note: None) as container:
            return bool(_assign(container, None, ReadOptions({}), lambda note: None))
    except InputError:
        return False


def _is_one_of_several(path: Path) -> bool:
    """Whether a workbook is one table beside the others, as `sites.xlsx` may be."""
    tables = {found[0] for other in entries(path.parent) if (found := table_of(other.name))}
    return table_of(path.name) is not None and {"roads", "shipments"} <= tables


def _assign(container: Container, named: str | None, options: ReadOptions, notify: Notify) -> dict[str, str]:
    """The item that is each table. Keys come first, then the file that was `named`, then the best name."""
    in_workbook = container.peek is not None
    guesses = {item: table_of(f"{item}.csv" if in_workbook else item) for item in container.items}
    chosen = {table: _given(container, table, given) for table in TABLE_NAMES if (given := options[table])}
    if named and (guess := guesses.get(named)) and named not in chosen.values():
        chosen.setdefault(guess[0], named)
    for table in (table for table in TABLE_NAMES if table not in chosen):
        ranks = {item: g[1] for item, g in guesses.items() if g and g[0] == table and item not in chosen.values()}
        best = [item for item in ranks if ranks[item] == min(ranks.values())]
        if len({item.lower().partition(".")[0] for item in best}) > 1 and table not in OPTIONAL:
            both = f"both {quoted(best[0])} and {quoted(best[1])}"
            raise InputError(
                f"{container.name}: {both} could be the {table}; choose with {options.suggest(table, *best)}"
            )
        if best:
            chosen[table] = min(best, key=partial(_preference, named))
    for table in ("roads", "shipments", "sites") if in_workbook else ():
        if table not in chosen and len(found := _by_header(container, table, chosen, options)) == 1:
            chosen[table] = found[0]
    # A list of nodes can stand for the sites. Without one, sites under an odd name must not be overlooked.
    for table in ("roads", "sites", "shipments"):
        if chosen.get(table) is None and not (table == "sites" and ("sites" in chosen or chosen.get("nodes"))):
            what = f"a sheet named {table}" if in_workbook else f"{table}.csv"
            keys = options.suggest(table, "SHEET" if in_workbook else "FILE")
            every = f", or make every intersection a site with {options.suggest(table, NONE)}" * (table == "sites")
            raise InputError(f"{container.name}: {what} is missing. If it has another name, give {keys}{every}")
    if others := [
        item for item in container.items if item not in chosen.values() and not item.lower().endswith(".txt")
    ]:
        notify(
            f"did not read {', '.join(map(quoted, others[:8]))}" + f" and {len(others) - 8} more" * (len(others) > 8)
        )
    return {table: item for table in TABLE_NAMES if (item := chosen.get(table))}


def _given(container: Container, table: str, given: str) -> str | None:
    if found := [item for item in container.items if given.lower() in (item.lower(), item.lower().partition(".")[0])]:
        return given if given in found else min(found, key=partial(_preference, None))
    if given.lower() == NONE:
        return None
    if not container.peek and any(path.is_file() for path in (Path(container.name, given), Path(given))):
        return given
    raise InputError(
        f"{container.name}: read.{table}={given} names none of {', '.join(map(quoted, container.items[:12]))}"
    )


def _preference(named: str | None, item: str) -> tuple[bool, int, int, bool]:
    """Among files of one name: the suffix of the file that was named, then .csv, then a plain file."""
    suffix = Path(bare_name(Path(item))).suffix.lower()
    like_named = named is not None and Path(bare_name(Path(named))).suffix.lower() == suffix
    return not like_named, (*TABLE_SUFFIXES, suffix).index(suffix), len(item), item != item.lower()


def _by_header(container: Container, table: str, chosen: Mapping[str, str | None], options: ReadOptions) -> list[str]:
    """The sheets that are left whose header is one for this table."""
    heads = {
        item: container.peek(item, table).header
        for item in container.items
        if container.peek and item not in chosen.values()
    }
    needed = {"roads": "length", "sites": "cost"}.get(table)
    return [
        item
        for item, header in heads.items()
        if options.rank(table)(header) is not None
        if not needed or any((found := match(ROLES[table][needed], name)) and found.tier == SURE for name in header)
    ]


def _is_listed(name: str) -> bool:
    return Path(bare_name(Path(name))).suffix.lower() in TABLE_SUFFIXES


def read_table(path: Path, table: str, rank: Rank, notify: Notify) -> Sheet:
    """The table in a CSV file, or on a workbook's only sheet or that of its name."""
    with _open(path) as file:
        return _read_file(str(path), file, table, rank, notify)


def _read_file(name: str, file: IO[bytes], table: str, rank: Rank, notify: Notify) -> Sheet:
    if name.lower().endswith(".xlsx"):
        with open_archive(name, file) as opened:
            book = Workbook(name, opened, file)
            titles = [title for title in book.titles if (table_of(f"{title}.csv") or (title.lower(),))[0] == table]
            heads = {title: book.read(title, rank, TITLE_ROWS) for title in book.titles if not titles}
            titles = (
                titles or [title for title, head in heads.items() if len(head.header) > 1 and len(head)] or book.titles
            )
            if len(titles) != 1:
                raise InputError(f"{name}: of its {len(book.titles)} sheets, exactly one must be named {table}")
            if len(heads) > 1:
                notify(f"of the sheets of {name}, read only {quoted(titles[0])}")
            return book.read(titles[0], rank)
    source = read_source(file, name=name)  # type: ignore[arg-type]
    source.require_lines(MAX_ROWS.get(table, MAX_INTERSECTIONS))
    if source.guessed:
        notify(f"{name} is not UTF-8, so it was read as Windows-1252")
    return read_delimited(source, rank)


def _open(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@contextmanager
def _folder(folder: Path, options: ReadOptions, notify: Notify) -> Iterator[Container]:
    def read(item: str, table: str) -> Sheet:
        path = folder / item if (folder / item).exists() or not Path(item).exists() else Path(item)
        return read_table(path, table, options.rank(table), notify)

    yield Container(str(folder), [path.name for path in entries(folder) if _is_listed(path.name)], read)


@contextmanager
def _packed(path: Path, options: ReadOptions, notify: Notify) -> Iterator[Container]:
    with ExitStack() as stack:
        name, file = str(path), stack.enter_context(_open(path))
        opened = stack.enter_context(open_archive(name, file))
        if "mimetype" in opened.namelist():
            raise InputError(f"{name}: an OpenDocument file is not read; save it as .xlsx, or each sheet as CSV")
        members = {PurePosixPath(member.filename.replace("\\", "/")): member for member in opened.infolist()}
        inside = [at for at in members if _is_listed(at.name) and not at.name.startswith((".", "~$"))]
        folders = {at.parent for at in inside if (table_of(at.name) or ("",))[0] == "roads"}
        if len(folders) > 1:
            raise InputError(f"{name}: it holds tables in {len(folders)} folders; unpack it, and name one")
        items = {at.name: members[at] for at in inside if not folders or at.parent in folders}
        books = [item for item in items if item.lower().endswith(".xlsx")]
        if not is_workbook(opened) and len(books) == 1 and not folders:
            require_within(name, opened, [items[books[0]]], MAX_WORKBOOK_BYTES)
            name, file = f"{name}/{books[0]}", io.BytesIO(opened.read(items[books[0]]))
            opened = stack.enter_context(open_archive(name, file))
        if is_workbook(opened):
            book = Workbook(name, opened, file)

            def read_sheet(title: str, table: str, most: int | None = None) -> Sheet:
                return book.read(title, options.rank(table), most)

            yield Container(name, book.titles, read_sheet, partial(read_sheet, most=TITLE_ROWS))
            return

        def read(item: str, table: str) -> Sheet:
            with opened.open(items[item]) as member:
                return _read_file(f"{name}/{items[item].filename}", member, table, options.rank(table), notify)

        def screen(chosen: Sequence[str]) -> None:
            if strange := set(chosen) - items.keys():
                raise InputError(f"{name}: it holds no {quoted(strange.pop())}")
            require_within(name, opened, [items[item] for item in chosen], MAX_BYTES)

        yield Container(name, [*items], read, screen=screen)
