"""Instances as a planner's tables, and as routing files."""

import csv
import math
from pathlib import Path

import openpyxl

import scheddeliv_deap as sd

FIELDS = ("x", "y", "weight", "size", "family", "release", "unload", "earliest", "latest", "due", "late_cost")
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
