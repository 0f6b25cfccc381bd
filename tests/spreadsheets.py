"""Instances as a planner's tables, and as routing files."""

import csv
import io
import math
import zipfile
from pathlib import Path

import openpyxl
import xlwt

import scheddeliv_deap as sd

FIELDS = ("x", "y", "weight", "size", "family", "release", "unload", "earliest", "latest", "due", "late_cost")
CLEAN = "id,x,y,M1,M2,weight\ndepot,0,0,,,\n007,1200.5,-30,17,1500,2.5\nNA,15,2400,,61,\n"
EXPECTED = sd.Instance(
    name="orders",
    machines=["M1", "M2"],
    vehicles=2,
    depot=sd.Location(x=0, y=0),
    orders=[
        sd.Order(id="007", x=1200.5, y=-30, processing=[17, 1500], weight=2.5),
        sd.Order(id="NA", x=15, y=2400, processing=[None, 61]),
    ],
)
VRP = """NAME : tiny-k2
TYPE : VRPTW
DIMENSION : 3
CAPACITY : 9
SERVICE_TIME : 4
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 3 4
2 0 0
3 1 1
DEMAND_SECTION
1 5
2 0
3 6
TIME_WINDOW_SECTION
1 10 20
2 0 99
3 0 30
DEPOT_SECTION
2
-1
EOF
"""
DAY_TABLES = {
    "orders": "id,x,y,M1,earliest,Shelf life (h),skills,skip cost,note address,Notes\n"
    "depot,0,0,,08:00,,,,,\n"
    'a,3,4,10,09:00,1.5,"Fridge, tail  lift",,=1+1,ring twice\n'
    "b,6,8,5,,,,70,,\n",
    "fleet": "id,count,trips,loading,shift,skills,note driver\n"
    "van,2,any,0:10,08:30-16:00,fridge;Tail lift,A\n"
    "bike,,2,,,,\n",
    "downtime": "machine,from,to,pause\n,12:00,12:30,yes\nm1,07:00,08:15,\n",
}
PLANT_EXPORT = (
    "Nr;Kunde;Ware;Stück;Backzeit;Abladen;Hinweis\n1;Nord;Brot;10;;;NUT ALLERGY\n2;Süd;brot;4;0,5;9;\n"
)
PLANT = {
    "columns": [
        ["title", "field", "machine", "unit"],
        ["Nr", "id"],
        ["Kunde", "customer"],
        ["Ware", "product"],
        ["Stück", "quantity"],
        ["Backzeit", "time", "Ofen", "h"],
        ["Abladen", "unload"],
    ],
    "products": [
        [
            "product",
            "time Ofen",
            "time Ofen per unit",
            "time Grill",
            "size per unit",
            "family",
            "shelf life (h)",
        ],
        ["Brot", 10, 0.5, 8, 0.5, "dough", 2],
    ],
    "customers": [
        ["customer", "coordinates", "window", "unload"],
        ["Nord", "52.1, 5.1", "07:00-09:00", 4],
        ["Süd", "52.07, 5.13", None, 4],
    ],
    "fleet": [["id", "count", "trips"], ["Van", 2, "any"]],
    "settings": [["depot", "52.09, 5.12"], ["start_time", "06:00"], ["speed", "30 km/h"]],
}
SOLOMON = """S1

VEHICLE
NUMBER     CAPACITY
  2         9

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0   0   0   0    0   99   0
    1   3   4   5   10   20   4
    3   1   1   6    0   30   4
"""


def read(content, **options):
    Path("orders.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return sd.load("orders.csv", **{"vehicles": 2} | options)


def tables_of(instance):
    """The rows of each table, by its role."""
    fields = ("capacity", "fixed_cost", "travel_cost")
    tables = {
        "orders": [
            ["id", *FIELDS, *(f"time {machine}" for machine in instance.machines)],
            [
                "depot",
                instance.depot.x,
                instance.depot.y,
                *[None] * (len(FIELDS) - 2 + len(instance.machines)),
            ],
            *([o.id, *(_blank(getattr(o, name)) for name in FIELDS), *o.processing] for o in instance.orders),
        ],
        "fleet": [
            ["id", *fields],
            *([v.id, *(_blank(getattr(v, f)) for f in fields)] for v in instance.vehicles),
        ],
    }
    if setups := [
        [machine, before, after, time]
        for machine, table in instance.setups.items()
        for before, row in table.items()
        for after, time in row.items()
    ]:
        tables["setups"] = [["machine", "from", "to", "time"], *setups]
    if not isinstance(instance.travel, str):
        ids = ["depot", *(order.id for order in instance.orders)]
        rows = zip(ids, instance.travel.tolist(), strict=True)
        tables["travel"] = [["from", *ids], *([name, *row] for name, row in rows)]
    return tables


def write_csv(path, rows, delimiter=","):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def write_workbook(path, tables):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def _blank(value):
    return None if value == math.inf else value


def ods_bytes(rows):
    """One sheet. A cell is text, a number, None, or else a list that holds its XML."""

    def cell(value):
        if isinstance(value, list):
            return value[0]
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        number = "" if value is None else f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {number}/>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def xls_bytes(rows, formats=None):
    """`formats` has a number format by column."""
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(
                number, column, value, xlwt.easyxf(num_format_str=(formats or {}).get(column, "General"))
            )
    book.save(file := io.BytesIO())
    return file.getvalue()
