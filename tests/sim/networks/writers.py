"""Writes a network as people and programs do. Each writer takes a graph and a random generator."""

import csv
import io
import itertools
import zipfile
from io import BytesIO
from xml.sax.saxutils import escape

import networkx as nx
import openpyxl
import scipy.io
import xlwt

from sim.networks.files import read_network
from sim.networks.labelled import LabelledLayer


def read(content, **options):
    return read_network(content.encode() if isinstance(content, str) else content, "net.csv", **options)


def layer_of(graph):
    position = {node: n for n, node in enumerate(graph)}
    return LabelledLayer.build(list(map(str, graph)), [(position[i], position[j]) for i, j in graph.edges()])


def pairs(reading, name=None):
    layer = reading.layer(name)
    return {(layer.labels[i], layer.labels[j]) for i, j in layer.edges}


def edge_counts(reading):
    return {name: len(layer.edges) for name, layer in reading.layers.items()}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := BytesIO())
    return saved.getvalue()


def with_sheet_changed(data, change):
    with zipfile.ZipFile(BytesIO(data)) as source, zipfile.ZipFile(out := BytesIO(), "w", 8) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if "sheet1" in name else source.read(name))
    return out.getvalue()


def zipped(**files):
    with zipfile.ZipFile(saved := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()


def delimited(rows, separator=",", quoting=csv.QUOTE_MINIMAL, ending="\n", encoding="utf-8"):
    csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(encoding)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(saved := BytesIO())
    return saved.getvalue()


def ods(rows):
    def cell(value):
        kind = 'office:string-value="" calcext:value-type="error" ' * str(value).startswith("#")
        text = "".join(f"<text:p>{escape(line)}</text:p>" for line in str(value).split("\n"))
        return f'<table:table-cell office:value-type="string" {kind}>{text}</table:table-cell>'

    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    body = f'<office:spreadsheet><table:table table:name="Sheet">{table}</table:table></office:spreadsheet>'
    content = f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>"
    parts = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **parts)


def strict_xlsx(rows):
    usual, strict = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
    with zipfile.ZipFile(BytesIO(workbook(Sheet=rows))) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    for space in b"spreadsheetml/2006/main", b"officeDocument/2006/relationships":
        parts = {name: xml.replace(usual + space, strict + space.replace(b"2006/", b"")) for name, xml in parts.items()}
    return zipped(**parts)


TEXT_DIALECTS = {
    "commas": delimited,
    "semicolons": lambda rows: delimited(rows, ";", ending="\r\n", encoding="utf-8-sig"),
    "tabs": lambda rows: delimited(rows, "\t", encoding="utf-16"),
    "quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL),
    "zip": lambda rows: zipped(**{"data/class.csv": delimited(rows), "README.txt": "About\nthe data"}),
}
WORKBOOKS = {"xlsx": lambda rows: workbook(Sheet=rows), "strict xlsx": strict_xlsx, "xls": xls, "ods": ods}


def _shuffled(items, chance):
    return chance.sample(list(items), len(items))


def _nominations(graph, chance):
    """Each edge is named by one of its ends, or by both."""
    named = {person: [] for person in _shuffled(graph, chance)}
    for edge in graph.edges:
        for i, j in chance.choice([[edge], [edge[::-1]], [edge, edge[::-1]]]):
            named[i].append(j)
    return named


def survey_cells(graph, chance):
    joint = chance.choice([", ", ";", "; ", "\n", " | "])
    head = chance.choice([["Name", "Friends"], ["Wie heißt du?", "Mit wem sprichst du?"], ["Your name", "Q1"]])
    return [head, *([i, joint.join(named)] for i, named in _nominations(graph, chance).items())]


def survey_columns(graph, chance):
    named = _nominations(graph, chance)
    width, blank = max(map(len, named.values())), chance.choice(["", "NA", "-", "nobody"])
    heading = chance.choice(["Friend {}", "friend_{}", "Nomination #{}", "alter{}"])
    head = [chance.choice(["Name", "Respondent", "ego", "Pupil"]), "Age", *map(heading.format, range(1, width + 1))]
    return [head, *([i, chance.randint(11, 14), *[*others, *[blank] * width][:width]] for i, others in named.items())]


def form(graph, chance):
    head, *rows = chance.choice([survey_cells, survey_columns])(graph, chance)
    answers = [[f"3/4/2026 9:{n % 60:02}:07", f"s{n}@example.org", *row] for n, row in enumerate(rows)]
    remarks = ["", "Thanks, that was fun", "ok"]
    return [["Timestamp", "Email Address", *head, "Remarks"], *([*row, chance.choice(remarks)] for row in answers)]


def grid(graph, chance):
    yes, no = chance.choice([("Yes", "No"), ("Often", "Never"), ("x", "")])
    head = ["Timestamp", "Your name", *(f"Who do you talk to? [{j}]" for j in graph)]
    return [head, *(["2026-03-04 09:10", i, *(yes if j in graph[i] else no for j in graph)] for i in graph)]


def adjacency_list(graph, chance):
    return [[i, *graph[i]] for i in graph]


def matrix(graph, chance):
    no, diagonal = chance.choice([(0, 0), ("0.0", "0.0"), ("", ""), (0, "NA"), (0, "-")])
    most, half = chance.choice([1, 5]), chance.random() < 0.3
    columns = list(graph) if half else _shuffled(graph, chance)

    def cell(i, j):
        if half and columns.index(j) > columns.index(i):
            return ""
        return diagonal if i == j else chance.randint(1, most) if j in graph[i] else no

    return [[chance.choice(["", "Name"]), *columns], *([i, *(cell(i, j) for j in columns)] for i in graph)]


def all_pairs(graph, chance):
    listed = chance.choice([itertools.permutations, itertools.combinations])(graph, 2)
    no, most = chance.choice([0, 0, "NA", ""]), chance.choice([1, 7])
    rows = [[i, j, chance.randint(1, most) if j in graph[i] else no] for i, j in listed]
    return [[*chance.choice([("ego", "alter"), ("from", "to")]), chance.choice(["talks", "weight"])], *rows]


def log(graph, chance):
    meetings = _shuffled([edge for edge in graph.edges for _ in range(chance.randint(1, 4))], chance)
    clock = chance.choice(
        [
            lambda n: 20 * (n // 2),
            lambda n: 1 + n * 12 // len(meetings),
            lambda n: 1773200000 + 300 * n,
            lambda n: f"2026-03-{1 + n // 24 % 28:02} {n % 24:02}:00:00",
        ]
    )
    head, row = chance.choice(
        [
            (["time", "user1_id", "user2_id"], lambda n, i, j: [clock(n), i, j]),
            (["source", "target", "Date"], lambda n, i, j: [i, j, clock(n)]),
            (["t", "i", "j", "distance_m"], lambda n, i, j: [clock(n), i, j, n % 7]),
            (["start", "end", "a", "b"], lambda n, i, j: [2 * n, 2 * n + chance.randint(1, 3), i, j]),
            (["i", "j", "start", "end"], lambda n, i, j: [i, j, 2 * n, 2 * n + chance.randint(1, 3)]),
        ]
    )
    return [head] * chance.randint(0, 1) + [row(n, *edge) for n, edge in enumerate(meetings)]


TABLES = [survey_cells, survey_columns, form, grid, adjacency_list, matrix, all_pairs, log]


def _by_networkx(write):
    def writer(graph, chance):
        write(graph, saved := BytesIO())
        return saved.getvalue()

    return writer


def matrix_market(graph, chance):
    cells = nx.to_scipy_sparse_array(graph)
    symmetry = chance.choice(["general", "symmetric"])
    scipy.io.mmwrite(saved := BytesIO(), chance.choice([cells, cells.toarray()]), symmetry=symmetry)
    return saved.getvalue()


def bare_matrix(graph, chance):
    number, separator = chance.choice(["{:.0f}", "{:.18e}"]), chance.choice(" ,\t")
    return "\n".join(separator.join(map(number.format, row)) for row in nx.to_numpy_array(graph)).encode()


def pajek_lists(graph, chance):
    number = {person: n for n, person in enumerate(graph, 1)}
    lists = [" ".join(str(number[each]) for each in (i, *graph[i])) for i in graph]
    vertices = [f'{n} "{person}"' for person, n in number.items()]
    return "\n".join([f"*Vertices {len(graph)}", *vertices, "*Arcs", "*Edgeslist", *lists]).encode()


def ucinet(graph, chance):
    number, cells = {person: n for n, person in enumerate(graph, 1)}, nx.to_numpy_array(graph, dtype=int).tolist()
    labels = ["labels:", ",".join(f'"{person}"' for person in graph)]
    layout, head, rows = chance.choice(
        [
            ("fullmatrix", labels, cells),
            ("lowerhalf diagonal=absent", labels, [row[:k] for k, row in enumerate(cells)]),
            ("edgelist1", labels, [[number[i], number[j], 2] for i, j in graph.edges]),
            ("nodelist1", ["labels embedded"], [[f'"{each}"' for each in (i, *graph[i])] for i in graph]),
        ]
    )
    lines = [f"DL n={len(graph)}", f"format = {layout}", *head, "data:", *(" ".join(map(str, row)) for row in rows)]
    return "\n".join(lines).encode()


NAMED_FORMATS = {
    "GML": _by_networkx(nx.write_gml),
    "GEXF": _by_networkx(nx.write_gexf),
    "GraphML": _by_networkx(nx.write_graphml),
    "Pajek": _by_networkx(nx.write_pajek),
    "Pajek lists": pajek_lists,
    "UCINET": ucinet,
}
# These number the people from 1.
NUMBERED_FORMATS = {"Matrix Market": matrix_market, "bare matrix": bare_matrix}
