"""A second formulation of `firms.py`, for SCIP.

Every lot has a column for each age at every place and on every lane, whether or not it can get there.
Draws are before losses, a mix has a column for its score, and each yes/no choice is an indicator of SCIP's.
"""

from collections import defaultdict
from statistics import NormalDist

from firms import firm_text, random_firm
from pyscipopt import Model, quicksum

from teablend_dsl import ModelError, NoPlanError, loads

_MOST = 5_000


class Reference:
    def __init__(self, firm, scip=None):
        self.firm, self.scip, self.paid = firm, scip or Model(), []
        self.decided = defaultdict(list)
        """By the words of a `commit`, and by what tells its amounts apart."""
        self.stores = [*firm.sites, *firm.depots]
        self.net = defaultdict(list)
        """By thing, place, period and age: all that comes, and less all that goes."""
        self.busy, self.sums = defaultdict(list), defaultdict(list)
        for t in firm.periods:
            self._now = t
            for name, source in firm.sources.items():
                self._buy(name, source, t)
            self._ship(t)
            mixes = {site: self._premix(site, t) for site in firm.premix}
            for site in firm.sifting:
                taken = quicksum(amount for _, _, amount in self._draws("bran", site, t))
                self.net["meal", site, t, 0].append(0.8 * taken)
                self._pay(taken, t)
            for site in firm.sites:
                self._make(site, t, mixes.get(firm.premix[0] if len(mixes) == 1 else site))
            for name, product in firm.products.items():
                self._deliver(name, product, t)
        self._now = None
        for name, thing in (firm.sources | firm.products).items():
            self._store(name, thing)
        for parts in self.net.values():
            self.scip.addCons(quicksum(parts) == 0)
        self._places_and_rules()

    def _amount(self, place):
        self.busy[place].append(amount := self.scip.addVar(ub=_MOST))
        self.decided[f"until p{self._now}", len(self.decided)].append(amount)
        return amount

    def _pay(self, money, t):
        self.paid.append(money / (1 + self.firm.discount) ** t)

    def _needs_yes(self, amount):
        yes = self.scip.addVar(vtype="B")
        self.scip.addConsIndicator(amount <= 0, yes, activeone=False)
        return yes

    def _ages(self, name, t):
        life = getattr(self.firm.sources.get(name), "life", 0)
        return range(1 + min(t, t if life is None else life))

    def _buy(self, name, source, t):
        scip, bought = self.scip, {place: self._amount(place) for place in source.prices}
        for place, amount in bought.items():
            self.net[name, place, t, 0].append(amount)
            self.sums["bought", place, t].append(amount)
            self.decided[f"bought({name})", place, t].append(amount)
            self._pay(source.prices[place][t] * amount, t)
            scip.addCons(amount <= source.supplies.get(place, _MOST))
            if source.min_order:
                scip.addCons(amount >= source.min_order * self._needs_yes(amount))
            if source.lot:
                scip.addCons(amount == source.lot * scip.addVar(vtype="I"))
        whole = quicksum(bought.values())
        scip.addCons(whole <= (source.total or 4 * _MOST))
        if source.step:
            word, threshold, price = source.step
            cheap = scip.addVar(ub=4 * _MOST)
            reached = self._needs_yes(cheap)
            scip.addCons(whole >= threshold * reached)
            scip.addCons(cheap <= whole - threshold * reached * (word == "beyond"))
            self._pay((price - source.plain[t]) * cheap, t)
        for place in self.stores if source.surplus else ():
            for age in self._ages(name, t):
                self.net[name, place, t, age].append(-(dumped := self._amount(place)))
                self._pay(-source.surplus * dumped, t)

    def _ship(self, t):
        firm = self.firm
        for (start, end), lane in firm.lanes.items():
            others = [*firm.sources, "meal", *["premix"] * (len(firm.premix) == 1 and not lane.lead)]
            things, sent = [*firm.products, *([] if end in firm.markets else others)], []
            for name in things if t + lane.lead in firm.periods else ():
                for age in self._ages(name, t) if name in (lane.only or things) else ():
                    older = age + lane.lead * (name in firm.sources)
                    if older in self._ages(name, t + lane.lead):
                        sent.append(amount := self._amount(start))
                        self.busy[end].append(amount)
                        self.decided[f"shipped({name})", start, end, t].append(amount)
                        self.net[name, start, t, age].append(-amount)
                        self.net[name, end, t + lane.lead, older].append(amount)
                        self.sums["received", end, t + lane.lead].append(amount)
                        self.sums["shipped", None, t] += [amount] * (name == "maize")
                        self._pay(lane.cost_for.get(name, lane.cost) * amount, t)
            if sent:
                self.scip.addCons(quicksum(sent) <= (lane.capacity or 10 * _MOST))
                self._pay(lane.setup * self._needs_yes(quicksum(sent)) if lane.setup else 0, t)
            if sent and lane.load:
                loads = self.scip.addVar(vtype="I")
                self.scip.addCons(quicksum(sent) <= lane.load[0] * loads)
                self._pay(lane.load[1] * loads, t)

    def _draws(self, name, site, t):
        """Each as its name, its protein and its amount."""
        found, source = [], self.firm.sources.get(name)
        for age in self._ages(name, t):
            self.net[name, site, t, age].append(-(amount := self._amount(site)))
            self.sums["soy used", site, t] += [amount] * (name == "soy")
            found.append((name, source.protein + age * source.ageing if source else 30, amount))
        return found

    def _premix(self, site, t):
        """Its protein."""
        draws = [*self._draws("soy", site, t), *self._draws("bran", site, t)]
        made, protein = quicksum(amount for _, _, amount in draws), self.scip.addVar(lb=5, ub=50)
        self.scip.addCons(protein * made == quicksum(score * amount for _, score, amount in draws))
        self.net["premix", site, t, 0].append(made)
        self._pay(made, t)
        return protein

    def _make(self, site, t, premix):
        firm, scip, mill, load = self.firm, self.scip, self.firm.milling[site], []
        names = [*(each for each in firm.sources if not (each == "soy" and firm.premix)), "meal"]
        for name, product in firm.products.items():
            if site not in product.sites:
                continue
            draws = [each for source in names for each in self._draws(source, site, t)]
            if premix is not None:
                draws += [("premix", premix, amount) for _, _, amount in self._draws("premix", site, t)]
            drawn, protein = (
                quicksum(each[2] for each in draws),
                quicksum(each[1] * each[2] for each in draws),
            )
            load.append(drawn)
            self.decided[f"made({name})", site, t].append(mill.kept * drawn)
            self.decided["load(milling)", site, t].append(drawn)
            self.decided[f"used(fish, {name})", site, t] += [a for n, _, a in draws if n == "fish"]
            self.net[name, site, t, 0].append(mill.kept * drawn)
            self.sums["made", site, t].append(mill.kept * drawn)
            by_source = {each: quicksum(a for n, _, a in draws if n == each) for each in names}
            spread = scip.addVar(ub=_MOST if firm.is_sure else 0)
            if firm.is_sure:
                terms = [scip.addVar() for _ in firm.sources]
                for term, (source, each) in zip(terms, firm.sources.items(), strict=True):
                    scip.addCons(term == each.sd * by_source[source])
                scip.addCons(quicksum(each * each for each in terms) <= spread * spread)
            least = product.least_at.get(site, product.least)
            scip.addCons(protein - NormalDist().inv_cdf(0.9) * spread >= least * drawn)
            if product.most_sources:
                scip.addCons(quicksum(map(self._needs_yes, by_source.values())) <= product.most_sources)
            if product.target:
                miss, whole = scip.addVar(), sum(each[t] for each in product.demands.values())
                for sign in (1, -1):
                    scip.addCons(miss >= sign * mill.kept * (protein - product.target * drawn))
                self.paid.append(300 * miss / whole)
        if load:
            scip.addCons(quicksum(load) <= (mill.capacity or 10 * _MOST))
            self._pay(mill.cost * quicksum(load), t)
            self._pay(firm.setup * self._needs_yes(quicksum(load)) if firm.setup else 0, t)

    def _deliver(self, name, product, t):
        sold = {place: self._amount(place) for place in product.demands}
        for place, amount in sold.items():
            self.net[name, place, t, 0].append(-amount)
            wanted = product.demands[place][t]
            self.scip.addCons(amount <= wanted if product.prices else amount == wanted)
            self._pay(-product.prices.get(place, 0) * amount, t)
        self.scip.addCons(quicksum(sold.values()) <= (product.total or _MOST))

    def _store(self, name, thing):
        for place, store in thing.stores.items():
            self.net[name, place, 0, 0].append(store.opening + 0 * self._amount(place))
            for t in self.firm.periods:
                held, is_last = [], t + 1 not in self.firm.periods
                for age in self._ages(name, t):
                    older = age + (name in self.firm.sources)
                    if is_last or older in self._ages(name, t + 1):
                        held.append(amount := self._amount(place))
                        self.net[name, place, t, age].append(-amount)
                        self.net[name, place, t + 1, older] += [(1 - store.loss) * amount] * (not is_last)
                stock = quicksum(held) + self.scip.addVar(ub=0)
                self.scip.addCons((store.closing * is_last <= stock) <= (store.capacity or 10 * _MOST))
                self._pay(store.cost * stock, t)
                self.decided[f"stock({name})", place, t].append(stock)
        self.net = defaultdict(list, {key: parts for key, parts in self.net.items() if parts})

    def _places_and_rules(self):
        firm, scip = self.firm, self.scip
        is_open = {
            place: self._needs_yes(quicksum(self.busy[place]) + scip.addVar(ub=0)) for place in firm.fixed
        }
        for place, yes in is_open.items():
            self.decided[f"open({place})", None].append(yes)
        for t in firm.periods:
            for place, cost in firm.fixed.items():
                self._pay(cost * is_open[place], t)
            rules = [each for each in firm.rules if each[0] != "open"]
            for place, most in firm.capacity.items():
                self.sums["handled", place, t] = (
                    self.sums["bought", place, t] + self.sums["received", place, t]
                )
                rules.append(("made" if place in firm.sites else "handled", place, most))
            for kind, place, most in rules:
                if parts := self.sums[kind, place, t]:
                    scip.addCons(quicksum(parts) <= most)
        if any(kind == "open" for kind, _, _ in firm.rules):
            scip.addCons(quicksum(is_open.values()) <= 1)

    def optimum(self, goal=None):
        """None if there is no plan, and "unproved" if the time ran out."""
        scip = self.scip
        scip.hideOutput()
        scip.setParams({"limits/time": 20, "limits/gap": 1e-6, "numerics/feastol": 1e-7})
        scip.setObjective(quicksum(self.paid) if goal is None else goal)
        scip.optimize()
        return {"infeasible": None, "timelimit": "unproved"}.get(scip.getStatus(), scip.getPrimalbound())


def firm_verdict(seed):
    """How teablend's answer stands to the judge's. A wrong one raises an error."""
    firm = random_firm(seed)
    return verdict_on(firm_text(firm), lambda: Reference(firm).optimum())


def verdict_on(text, optimum, look_further=lambda plan: None, seconds=30):
    try:
        plan = loads(text).solve(time_limit=seconds)
    except NoPlanError as failure:
        assert failure.status in ("infeasible", "stopped"), failure
        if failure.status == "stopped":
            return "not proved"
        plan = None
    except ModelError as error:
        assert {each.code for each in error.diagnostics if each.severity == "error"} == {"T317"}, error
        plan = None
    if plan and plan.status != "optimal":
        return "not proved"
    if (expected := optimum()) == "unproved":
        return "not judged"
    assert (plan is None) == (expected is None), f"a plan on one side only: {expected}"
    if plan:
        value = plan.objectives["net"].value
        assert abs(value - expected) <= 2e-5 * abs(expected) + 0.02, f"{value}, against {expected}"
        look_further(plan)
    return "optimal" if plan else "infeasible"
