"""A real workbench in a process of its own, and a client that talks to it as the page does."""

import json
import re
import subprocess
import time
import urllib.error
import urllib.parse
import urllib.request

from helpers import TEABLEND, near

MILL = """model "Poultry mill" { unit kg, currency EUR }
quality protein, fibre in %
let order = 8_000

sources from "prices.csv"
source limestone { price 0.05, scores { protein 0, fibre 0 } }

product layer {
  demand order
  batch 2_000
  current { maize 60%, soy 32%, limestone 8% }
  limit protein >= 17
  limit fibre <= 4.5
  limit share(limestone) == 8%
}
"""
PRICES = """Name,Price (EUR/t),Supply (t),Protein (%),Fibre (%)
maize,200,,8,2
soy,440,5,44,4
bran,150,0.4,15,10
"""


def mill_cost(maize=0.2, soy=0.44, bran=400, order=8_000, protein=17):
    """By hand: all the bran is taken, and soy makes up the protein."""
    rest = 0.92 * order - bran
    of_soy = (protein * order - 15 * bran - 8 * rest) / 36
    return 0.08 * order * 0.05 + 0.15 * bran + soy * of_soy + maize * (rest - of_soy)


def _cost(state):
    return state["view"]["data"]["points"][state["view"]["data"]["chosen"]]["values"][0]


class Served:
    def __init__(self, folder, *arguments):
        command = [*TEABLEND, "serve", *map(str, arguments), "--no-browser"]
        self.folder, self.log = folder, (folder / ".log").open("w")
        self.process = subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=self.log, text=True
        )
        self.link = re.search(r"http\S+", self.process.stdout.readline())[0]
        self.root, self.key = self.link.split("?key=")

    def end(self):
        """As a crash would. Gives what it wrote to its terminal."""
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        self.log.close()
        return (self.folder / ".log").read_text()

    def request(self, path, body=None, headers=None, **query):
        address = f"{self.root}{path}?{urllib.parse.urlencode({'key': self.key} | query)}"
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                urllib.request.Request(address, body, headers or {}), timeout=60
            ) as response:
                return response.status, response.read()
        except urllib.error.HTTPError as error:
            return error.code, error.read()

    def get(self, path, **query):
        return json.loads(self.request(path, **query)[1])

    def do(self, action, status=200, **given):
        code, answer = self.request(f"do/{action}", json.dumps({"who": "buyer"} | given).encode())
        assert code == status, answer
        self.edited = json.loads(answer).get("edited", getattr(self, "edited", 0))
        return json.loads(answer)

    def until(self, holds):
        state, deadline = self.get("state"), time.monotonic() + 40
        while not holds(state):
            assert time.monotonic() < deadline, state
            state = self.get("state", after=state["revision"])
        return state

    def settled(self):
        """Once the last edit is read, and nothing is being solved."""
        return self.until(lambda state: state["read"] >= getattr(self, "edited", 0) and not state["progress"])

    def cost(self):
        state = self.settled()
        assert not (state["isStale"] or state["failure"] or state["hasErrors"]), state["problems"]
        return _cost(state)

    def until_it_costs(self, cost):
        """For a change that was not made through this client."""
        self.until(lambda state: state["hasPlan"] and _cost(state) == near(cost) and not state["isStale"])

    def cell(self, title, name, header, subtitle=""):
        """A row is named by its first cells."""
        sheet = next(s for s in self.settled()["sheets"] if s["title"] == title and subtitle in s["subtitle"])
        found, names = self.get("sheet", id=sheet["id"]), [name] if isinstance(name, str) else list(name)
        row, cells, _ = next(each for each in found["rows"] if each[1][: len(names)] == names)
        column = next(n for n, each in enumerate(found["columns"]) if each["title"].startswith(header))
        mark = next((mark for *at, mark in sheet["marks"] if at == [row, column]), {})
        text = cells[column] if mark.get("new") is None else mark["new"]
        return {"sheet": sheet["id"], "row": row, "column": column, "was": text, "mark": mark}

    def type(self, title, name, header, text, subtitle="", status=200):
        cell = self.cell(title, name, header, subtitle)
        return self.do("type_in", status, sheet=cell["sheet"], cells=[cell | {"text": text}])
