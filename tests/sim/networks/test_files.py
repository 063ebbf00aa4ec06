import gzip
import random
from io import BytesIO

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.base.errors import InputError
from sim.networks.files import read_network
from sim.networks.labelled import LabelledLayer
from tests.harness.paths import REAL
from tests.sim.networks.writers import edge_counts, layer_of, pairs, read, with_sheet_changed, workbook

PATH_ABC = {("a", "b"), ("b", "c")}
MULTINET = """#TYPE
multiplex
-- a comment
#LAYERS
work,DIRECTED
lunch,UNDIRECTED
#EDGE ATTRIBUTES
work,weight,NUMERIC
#ACTORS
loner,G1
#EDGES
a,b,lunch
b,a,lunch
b,c,work,2
c,d,work,0
"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="weight"><default>1</default></key>
<key id="d1" for="node" attr.name="name"/>
<graph edgedefault="directed">
<edge source="n0" target="n1"/>
<edge source="n1" target="n2"><data key="d0">0.0</data></edge>
<node id="n0"><data key="d1">Zoë</data></node>
<node id="n1"><data key="d1">&lt;b&gt;</data></node>
<node id="n2"><data key="d1">007</data></node>
</graph></graphml>"""


def read_real(name):
    if not REAL.is_dir():
        pytest.skip("the real network files are not here")
    return read_network((REAL / name).read_bytes(), name)


@pytest.mark.parametrize(
    ("text", "labels", "edges"),
    [
        ("a#1 b\nb c\n", ("a#1", "b", "c"), 2),
        ("C\tA\t\n", ("A", "C"), 1),
        ("10 200\n200 3000\n", ("10", "200", "3000"), 2),
        ("Ann Lee,Bob\nBob,Cy Ray\n", ("Ann Lee", "Bob", "Cy Ray"), 2),
        ("1 2 0\n1 3 1\n", ("1", "2", "3"), 1),
        ("007,7\n7,NA\n", ("007", "7", "NA"), 2),
        ("<b>a</b>,=1+1\n", ("<b>a</b>", "=1+1"), 1),
        ('"Lee, Ann","#b"\n"#b",c\n', ("#b", "Lee, Ann", "c"), 2),
        ('"Ann Lee" b\nb c\n', ("Ann Lee", "b", "c"), 2),
        ("Zoë,a\nZoe\u0308,b\n", ("Zoë", "a", "b"), 2),
        ("a b\nc c\nd\n", ("a", "b", "c", "d"), 1),
        ("v1 v2\nv3 v4\n", ("v1", "v2", "v3", "v4"), 2),
        ("g h\ni j\n", ("g", "h", "i", "j"), 2),
        ("1 0 1\n2 0 1\n2 1 1\n", ("0", "1", "2"), 3),
        ("1 2\t1\n2 3\t1\n", ("1", "2", "3"), 2),
    ],
)
def test_people_and_edges(text, labels, edges):
    layer = read(text).layer(None)
    assert (layer.labels, len(layer.edges)) == (labels, edges)


@pytest.mark.parametrize(
    "text",
    [
        "a,b\r\nb,c",
        "a;b;0,5\rb;c;1,5\rc;a;0,0\r",
        "a b 0,5\nb c 1,5\nc a 0,0\n",
        "a|b\nb|c\n",
        " a   b \n\n   \nb\tc # met twice\n",
        '"a", "b",\n,,\n"b" , "c",\n',
        "sep=;\nSOURCE;Target\na;b\nb;c\n",
        "My class, spring term\n\nFrom,To\na,b\nb,c\n",
        "Who met whom in May\na b\nb c\n",
        "Report\nExported today\na,b\nb,c\n",
        "# comment\n% another\na b\nb c\n",
        "#edges\na b\nb c\n",
        "# weight source target\n1 a b\n2 b c\n0 a c\n",
        "Weight,Target,Source,Remarks\n1,b,a,x;y\n2,c,b,z;y\n0,a,c,k;y\n",
        'source,target,note\na,b,"two\nlines"\nb,c,\n',
        "source,target,weight\na,b,1\nb,c,n/a\nTotal,,1\n",
        "source,target\na,b\nsource,target\nb,c\n",
        "Source,Target,Type\na,b,Undirected\nb,c,Undirected\n",
        ",0,1\n0,a,b\n1,b,c\n",
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n',
        "a b {}\nb c {'weight': 2, 'x': 1}\na c {'weight': 0}\n",
        "```csv\na,b\nb,c\n```\n",
    ],
)
def test_untidy_files_read_like_a_clean_one(text):
    reading = read(text)
    assert pairs(reading) == PATH_ABC
    assert reading.layer(None).labels == ("a", "b", "c")
    assert reading.guesses == ()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings_and_gzip(encoding, pack):
    reading = read(pack("José\tZoë\r\nZoë\tMüller\r\n".encode(encoding)))
    assert reading.layer(None).labels == ("José", "Müller", "Zoë")
    assert [guess.chosen for guess in reading.guesses] == ["cp1252"] * (encoding == "cp1252")


def test_a_code_page_can_be_chosen():
    data = "Иван,Мария\nМария,Ольга\n".encode("cp1251")
    (guess,) = read(data).guesses
    assert "cp1251" in (guess.chosen, *guess.alternatives)
    reading = read(data, encoding="Windows-1251")
    assert (reading.layer(None).labels, reading.guesses) == (("Иван", "Мария", "Ольга"), ())


def test_a_stray_byte_does_not_spoil_utf8():
    data = "José,Zoë\n".encode() + "Zoë,Bo\n".encode("cp1252")
    assert read(data).layer(None).labels == ("Bo", "José", "Zoë")
    assert read(data, encoding=read(data).guesses[0].chosen).layers == read(data).layers


def test_notes_give_counts_and_lines():
    reading = read("Title\nsource,target,weight\n# note\na,b,1\nb,a,2\na,b,3\nc,c,1\n\nc,d,0\nA,b,1\n")
    assert reading.notes == (
        "Skipped 1 title line above the table (line 1).",
        "Skipped 1 header line (line 2).",
        "Skipped 1 comment line (line 3).",
        "Skipped 1 pair with weight zero, which means not linked (line 9).",
        "Skipped 1 self-loop (line 7).",
        "Directions are ignored: merged 1 edge with the same pair listed the other way round (line 5).",
        "Merged 1 duplicate edge (line 6).",
        "Weights other than zero are ignored: every edge counts the same.",
    )
    assert reading.preview[:2] == (("source", "target", "weight"), ("a", "b", "1"))
    assert read("a b\n" * 9).notes == ("Merged 8 duplicate edges (lines 2, 3, 4, 5, 6 and 3 more).",)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("x a b 1\nx b c 1\ny a c 1\n", "layer,i,j,w"),
        ("a x b x 1\nb x c x 1\na y c y 1\na x a y 1\n", "i,layer,j,layer,w"),
        ("a,b,x\nb,c,x\na,c,y\n", "i,j,layer"),
        ("x a b\nx b c\ny c a\n", "layer,i,j"),
        ("Layer,From,To\nx,a,b\nX,b,c\ny,a,c\n", "layer,i,j"),
    ],
)
def test_multiplex_lists(text, columns):
    reading = read(text)
    assert reading.columns == columns
    assert (pairs(reading, "X"), pairs(reading, "y")) == (PATH_ABC, {("a", "c")})
    assert reading.layer("y").labels == ("a", "b", "c")


def test_couplings_are_reported():
    assert "Skipped 1 coupling between different layers (line 2)." in read("1 1 2 1 1\n1 1 1 2 1\n").notes


@pytest.mark.parametrize("columns", ["i,j,w", "layer,i,j", "layer,i,j,w", "i,layer,j,layer,w", "time,i,j"])
def test_columns_of_a_long_sorted_file_of_numbers(columns):
    draw = random.Random(1).randrange
    lines = []
    for n in range(9000):
        values = {"i": draw(10**5), "j": draw(10**5), "w": draw(1, 5), "layer": n // 3000 + 1, "time": n // 3}
        lines.append(" ".join(str(values[role]) for role in columns.split(",")))
    reading = read("\n".join(lines))
    assert reading.columns == columns


def test_five_layers_need_a_choice():
    reading = read("".join(f"a,b,{layer}\n" for layer in "vwxyz"))
    for name in (None, "other"):
        with pytest.raises(InputError, match="'v', 'w', 'x', 'y', 'z'"):
            reading.layer(name)


def test_ambiguous_columns_are_a_guess_that_can_be_corrected():
    text = "a b 1\nb c 1\nc d 2\n"
    (guess,) = read(text).guesses
    assert (guess.option, guess.chosen, guess.alternatives) == ("columns", "i,j,w", ("i,j,layer",))
    corrected = read(text, columns=" I, j, layer")
    assert (edge_counts(corrected), corrected.guesses) == ({"1": 2, "2": 1}, ())


def test_an_ambiguous_header_is_a_guess_that_can_be_corrected():
    text = "wer,wen\na,b\nb,c\n"
    (guess,) = read(text).guesses
    assert (guess.option, guess.chosen, guess.alternatives) == ("header", "no", ("yes",))
    assert pairs(read(text, header=True)) == PATH_ABC
    assert pairs(read("source,target\n", header=False)) == {("source", "target")}


@pytest.mark.parametrize("text", ["My network\n1 2\n2 3", "My network\na b\nb c", "Class network data\n1 2 1\n2 3 1"])
def test_a_title_as_wide_as_the_table_is_skipped(text):
    layer = read(text).layer(None)
    assert (len(layer.labels), len(layer.edges)) == (3, 2)


def test_a_column_that_never_repeats_may_not_be_layers():
    assert read("a,b,May\nb,c,June\n").guesses[0].alternatives == ("i,j,skip",)


def test_multinet():
    reading = read(MULTINET)
    assert (reading.format, reading.columns, reading.preview) == ("a multinet file", None, ())
    assert list(edge_counts(reading).items()) == [("work", 1), ("lunch", 1)]
    assert reading.layer("lunch").labels == ("a", "b", "c", "d", "loner")
    assert pairs(read("#TYPE multilayer\n#EDGES\na,x,b,x\na,x,a,y\n"), "x") == {("a", "b")}


def test_graphml():
    reading = read(GRAPHML)
    assert reading.layer(None).labels == ("007", "<b>", "Zoë")
    assert pairs(reading) == {("<b>", "Zoë")}
    assert "(line 7)" in reading.notes[0]
    assert read(GRAPHML.replace("UTF-8", "ISO-8859-1").encode("latin-1")).layers == reading.layers
    assert read(GRAPHML.encode("utf-16")).layers == reading.layers


def test_graphml_layers():
    graph = nx.MultiGraph([("a", "b", {"layer": "x"}), ("a", "b", {"layer": "y"}), ("b", "c", {"layer": "x"})])
    assert edge_counts(read("\n".join(nx.generate_graphml(graph)))) == {"x": 2, "y": 1}


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_edgelist, nx.write_weighted_edgelist])
def test_files_written_by_networkx(write):
    graph = nx.karate_club_graph()
    write(graph, saved := BytesIO())
    assert read(saved.getvalue()).layer(None) == layer_of(graph)


def test_workbook():
    edges = [["Class 3"], [], [None, "From", "To", "Weight"], [None, 7, "007", 1.5], [None, 7.0, "NA", 0]]
    reading = read(workbook(People=[["id", "age"], [7, 20]], Contacts=edges))
    assert reading.layer(None).labels == ("007", "7", "NA")
    assert pairs(reading) == {("007", "7")}
    assert reading.guesses[0].reason == "Only the sheet 'Contacts' was read, not 'People'."
    assert pairs(read(workbook(One=[["x", "y"]], Two=PATH_ABC), part="two")) == PATH_ABC
    assert pairs(read(workbook(Sheet=[["a;b"], ["b;c"]]))) == PATH_ABC


def test_entities_are_refused():
    doctype = '<!DOCTYPE x [<!ENTITY e "a">]>'
    graphml = f'{doctype}<graphml><graph><edge source="&e;" target="b"/></graph></graphml>'
    book = with_sheet_changed(workbook(Sheet=[["a", "b"]]), lambda xml: doctype.encode() + xml)
    gexf = f'{doctype}<gexf><graph><edges><edge source="&e;" target="b"/></edges></graph></gexf>'
    for content in (graphml, gexf, book):
        with pytest.raises(InputError, match="XML entities"):
            read(content)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "empty"),
        (b"\xef\xbb\xbf \r\n", {}, "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", {}, "picture"),
        (b"\xff\xd8\xff\xe0", {}, "picture"),
        (bytes(range(256)), {}, "binary"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (gzip.compress(b"a b\n", mtime=0)[:-6], {}, "gzip"),
        ("<!DOCTYPE html><p>", {}, "web page"),
        ("*Vertices 2\n*Edges\n1 3\n", {}, "line 3 does not name two of the 2 vertices"),
        ("*Vertices 999999999\n*Edges\n1 2\n", {}, "declares 999,999,999 people"),
        (",chess,choir,drama\na,0,1,0\nb,1,0,1\nc,0,1,0\nd,1,1,0\n", {}, "no network"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n" * 2, {}, "second matrix starts on line 5"),
        ("Name,Who do you meet?\n", {}, "no edges"),
        ("a,b,c,d,e,\n" + "".join(f"0,1,0,1,1,{name}\n" for name in "abcde"), {}, "no network"),
        ("dl nr=2 nc=3\ndata:\n0 1 0\n1 0 1\n", {}, "not the same people"),
        ("dl n=3\ndata:\n0 1 0\n1 0 1\n", {}, "end before the matrix"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", {}, "not the same people"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 99999999999\n1 2\n", {}, "holds fewer"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", {}, "damaged GML"),
        (b"\xd0\xcf\x11\xe0 and no more", {}, "password-protected"),
        ("a b\nb c\n", {"shape": "ring"}, "pairs, survey or matrix"),
        ("a,b,c\nb,c,d\n", {"shape": "matrix"}, "no matrix"),
        ("a b\n", {"shape": "survey", "columns": "i,j"}, "do not go with"),
        ("source,target\n", {}, "no edges"),
        ("a\nb\nc\n", {}, "one column"),
        ("target,weight\na,1\nb,2\n", {}, "no network"),
        ("1 2 0\n", {}, "weight zero"),
        ('a,b\n"b,c\nc,d\n', {}, "line 2 opens a quot"),
        ("a b\nb c\nAnn Lee c\n", {}, "line 3 has 3 fields"),
        ("a,b\nb;c\nc,d\n", {}, "line 2 .* not separated"),
        ("source,target,layer\na,b,x\nb,c\n", {}, "line 3 names no layer"),
        ("<graphml>\n<graph>\n</graphml>", {}, "line 3"),
        ("#ACTORS\na\n#EDGES\na,b\n", {}, "line 4"),
        ("a b\n", {"columns": "i,i"}, "one i and one j"),
        ("a b\n", {"columns": ["i", "j"]}, "one i and one j"),
        ("a b\n", {"columns": "layer,i,j"}, "need 3 fields"),
        ("a b\n", {"encoding": "zlib"}, "not a known text encoding"),
        ("a b\n", {"encoding": "unicode_escape"}, "not a known text encoding"),
        ("a b\n", {"encoding": "a\0"}, "not a known text encoding"),
        (b"a b\n\xe9 c\n", {"encoding": "utf-8"}, "line 2 is not valid utf-8"),
    ],
)
def test_refusals_name_the_cause(content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **options)


def test_the_size_limit_holds_after_unpacking():
    text = b"a b\n" * 25_000
    book = with_sheet_changed(workbook(Sheet=[["a", "b"]]), lambda xml: xml + b" " * 100_000)
    for content in (text, gzip.compress(text), book):
        with pytest.raises(InputError, match="limit of 99,999 bytes"):
            read(content, max_bytes=99_999)
    assert pairs(read(gzip.compress(text), max_bytes=100_000)) == {("a", "b")}


@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "source target\n" + "\n".join(nx.generate_edgelist(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: "#EDGES\n" + "".join(f"{i},{j},x\n" for i, j in graph.edges),
        lambda graph: workbook(Sheet=graph.edges),
    ],
)
def test_the_edge_limit_is_exact(write):
    content = write(nx.path_graph(101))
    assert edge_counts(read(content, max_edges=100)) == {"": 100}
    for limit in (99, 10):
        with pytest.raises(InputError, match=f"limit of {limit} edges"):
            read(content, max_edges=limit)


PIECES = [*'ab01,;\t "#\n\n\r|{}é\0', "source", "target", "layer", "weight", "0,5", "#EDGES\n", "sep=", " {}"]
SAMPLES = [MULTINET.encode(), GRAPHML.encode(), gzip.compress(b"a b\n"), workbook(Sheet=[["a", "b"]])]


@st.composite
def damaged_samples(draw):
    data = draw(st.sampled_from(SAMPLES))
    start = draw(st.integers(0, len(data)))
    return data[:start] + draw(st.binary(max_size=4)) + data[start + draw(st.integers(0, 20)) :]


@st.composite
def odd_tables(draw):
    field = st.sampled_from(["", "a", "b", "0", "1", "2", "source", "target", "layer", "weight", "id"])
    rows = draw(st.lists(st.lists(field, max_size=7), max_size=7))
    return "\n".join(map(draw(st.sampled_from(", ")).join, rows)).encode()


@settings(max_examples=1000, deadline=None)
@given(
    st.binary() | st.lists(st.sampled_from(PIECES)).map("".join).map(str.encode) | damaged_samples() | odd_tables(),
    st.sampled_from([None, None, None, "i,j", "i,layer,j,layer,w", "w,skip,j,i"]),
    st.sampled_from([None, None, "yes", "no"]),
    st.sampled_from([None, None, None, "utf-16", "cp932"]),
)
def test_any_bytes_give_a_network_or_one_line(data, columns, header, encoding):
    try:
        outcome = read(data, columns=columns, header=header, encoding=encoding)
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert len(outcome.splitlines()) == 1
    else:
        assert sum(edge_counts(outcome).values()) > 0
        assert all(LabelledLayer.from_dict(layer.to_dict()) == layer for layer in outcome.layers.values())


def test_real_multinet_file():
    reading = read_real("aucs.mpx")
    assert edge_counts(reading) == {"lunch": 193, "facebook": 124, "work": 194, "leisure": 88, "coauthor": 21}
    assert {len(layer.labels) for layer in reading.layers.values()} == {61}


def test_real_multiplex_list():
    reading = read_real("CKM-Physicians-Innovation_multiplex.edges")
    assert edge_counts(reading) == {"1": 449, "2": 498, "3": 423}
    assert (len(reading.layer("1").labels), reading.guesses) == (241, ())


def test_real_log_in_a_zip():
    layer = read_real("workplace_InVS_tij.dat.zip").layer(None)
    assert (len(layer.labels), len(layer.edges)) == (92, 755)


def test_real_edge_lists():
    facebook = read_real("Facebook-known-pairs_data_2013.csv").layer(None)
    diaries = read_real("Contact-diaries-network_data_2013.csv").layer(None)
    assert (len(facebook.edges), len(diaries.edges)) == (1437, 348)
    assert len({*facebook.labels, *diaries.labels}) == 204


def test_entities_in_a_workbook_are_refused_in_utf16_too():
    doctype = '<!DOCTYPE x [<!ENTITY e "a">]>'
    book = with_sheet_changed(workbook(Sheet=[["a", "b"]]), lambda xml: (doctype + xml.decode()).encode("utf-16"))
    with pytest.raises(InputError, match="XML entities"):
        read(book)


def test_a_large_matrix_from_r_matches_every_heading_to_its_row():
    people = range(700)
    rows = [f"{i}," + ",".join(str(int(j == i + 1)) for j in people) for i in people]
    layer = read("\n".join([",".join(["", *(f"X{j}" for j in people)]), *rows])).layer(None)
    assert (len(layer.labels), len(layer.edges)) == (700, 699)
