"""Random epidemic models as .seir text, with their equations in plain Python to check against."""

from dataclasses import dataclass, field
from random import Random

import numpy as np
from hypothesis import strategies
from scipy.integrate import solve_ivp


@dataclass
class RandomModel:
    """A flow is (source, target, rate), with "" for the outside. Rates read as Python too."""

    initial: dict = field(default_factory=dict)
    parameters: dict = field(default_factory=dict)
    lets: dict = field(default_factory=dict)
    flows: dict = field(default_factory=dict)
    infected: list = field(default_factory=list)
    new_infections: list = field(default_factory=list)
    hosts: dict = field(default_factory=dict)  # where each infected compartment is handed back to

    def __repr__(self):
        return self.text

    @property
    def _declarations(self):
        lines = ["time 0..30"]
        lines += [f"compartment {name} = {value}" for name, value in self.initial.items()]
        lines += [f"parameter {name} = {value}" for name, value in self.parameters.items()]
        return lines + [f"let {name} = {value}" for name, value in self.lets.items()]

    @property
    def text(self):
        flows = [
            f"flow {name}: {source} -> {target} @ {rate}"
            for name, (source, target, rate) in self.flows.items()
        ]
        return "\n".join([*self._declarations, *flows, ""])

    @property
    def text_as_equations(self):
        def right_side(name):
            terms = [
                f"{'+' if name == to else '-'} {rate}"
                for source, to, rate in self.flows.values()
                if name in (source, to)
            ]
            return " ".join(["0", *terms])

        return "\n".join(
            [*self._declarations, *(f"equation {name}' = {right_side(name)}" for name in self.initial), ""]
        )

    def rhs(self, state, parameters=None, only=None):
        """With `only`, what those flows bring to their targets."""
        names = {**self.parameters, **(parameters or {}), **dict(zip(self.initial, state, strict=True))}
        for name, value in self.lets.items():
            names[name] = eval(value, {}, names)
        change = dict.fromkeys(["", *self.initial], 0.0)
        for name in only or self.flows:
            source, target, rate = self.flows[name]
            amount = eval(rate, {}, names)
            change[target] += amount
            change[source] -= 0 if only else amount
        return np.array([change[name] for name in self.initial])

    def jacobian(self, state, parameters=None, only=None):
        steps = 1e-30j * np.eye(len(state))
        return np.array([self.rhs(state + step, parameters, only).imag * 1e30 for step in steps]).T

    def disease_free_state(self, parameters=None):
        """By running the model without infection for a long time."""
        start = dict(self.initial)
        for name in self.infected:
            amount, start[name] = start[name], 0
            if name in self.hosts:
                start[self.hosts[name]] += amount
        free = np.array([name not in self.infected for name in start])

        def rhs(_, state):
            return self.rhs(state * free, parameters) * free

        return solve_ivp(rhs, (0, 1e4), list(start.values()), "LSODA", rtol=1e-11, atol=1e-12).y[:, -1] * free

    def infected_block(self, matrix):
        rows = [list(self.initial).index(name) for name in self.infected]
        return matrix[np.ix_(rows, rows)]

    def r0(self, parameters=None):
        state = self.disease_free_state(parameters)
        new = self.infected_block(self.jacobian(state, parameters, self.new_infections))
        transfers = new - self.infected_block(self.jacobian(state, parameters))
        return max(abs(np.linalg.eigvals(new @ np.linalg.inv(transfers))))


class _Builder:
    def __init__(self, seed):
        self.draw = Random(seed)
        self.model = RandomModel()

    def chance(self, probability):
        return self.draw.random() < probability

    def parameter(self, low=0.05, high=0.6):
        name = f"k{len(self.model.parameters) + 1}"
        self.model.parameters[name] = round(self.draw.uniform(low, high), 4)
        return name

    def flow(self, source, target, rate=None):
        name = f"f{len(self.model.flows) + 1}"
        self.model.flows[name] = (source, target, rate or f"{self.parameter()}*{source}")
        return name

    def group(self, tag, stages):
        """One population, but for its infections. Returns its susceptible, stages and infectious."""
        model = self.model
        s, r, v = f"S{tag}", f"R{tag}", f"V{tag}"
        chain = [f"I{tag}{number}" for number in range(1, stages + 1)]
        model.initial |= {
            s: self.draw.randint(50, 200),
            **dict.fromkeys(chain, 0),
            r: self.draw.choice([0, 0, 20]),
        }
        model.initial[chain[-1]] = self.draw.randint(1, 5)
        for at, stage in enumerate(chain):
            self.flow(stage, [*chain, r][at + 1])
            if self.chance(0.3):
                self.flow(stage, self.draw.choice([each for each in (s, r, "", *chain) if each != stage]))
        infected, susceptible = list(chain), [s]
        if self.chance(0.4):
            self.flow(r, s)
        if self.chance(0.2):
            self.flow(r, self.draw.choice(chain))
            self.flow(r, "")
            infected.append(r)
        if self.chance(0.3):
            model.initial[v] = 0
            self.flow(s, v), self.flow(v, s)
            susceptible += [v] * self.chance(0.6)
        members = [name for name in (s, *chain, r, v) if name in model.initial]
        model.lets[f"N{tag}"] = " + ".join(members)
        if self.chance(0.6):
            death = self.parameter(0.01, 0.05)
            self.flow("", s, f"{death}*N{tag}" if self.chance(0.5) else self.parameter(1, 5))
            for name in members:
                self.flow(name, "", f"{death}*{name}")
        model.infected += infected
        model.hosts |= dict.fromkeys(infected, s)
        infectious = [each for each in chain[:-1] if self.chance(0.4)] + chain[-1:]
        if self.chance(0.2):
            model.initial[water := f"W{tag}"] = 0
            self.flow("", water, f"{self.parameter()}*{chain[-1]}"), self.flow(water, "")
            model.infected.append(water)
            infectious.append(water)
        return susceptible, chain, infectious

    def force(self, tag, infectious):
        pressure = " + ".join(f"{self.parameter()}*{name}" for name in infectious)
        return self.draw.choice(
            [f"({pressure})/N{tag}", f"({pressure})/100", f"({pressure})/(100 + {infectious[-1]})"]
        )

    def build(self):
        model = self.model
        tags = "abc"[: self.draw.choice([1, 1, 1, 2, 2, 3])]
        groups = {tag: self.group(tag, self.draw.randint(1, 4 - len(tags) + 1)) for tag in tags}
        for at, (tag, (susceptible, chain, _)) in enumerate(groups.items()):
            sources = [each for each in tags if each == tags[at - 1] or self.chance(0.5)]
            model.lets[f"force_{tag}"] = " + ".join(self.force(each, groups[each][2]) for each in sources)
            for host in susceptible:
                for target in chain[: 1 + self.chance(0.25)]:
                    rate = f"{self.parameter(0.3, 1.5)}*force_{tag}*{host}"
                    model.new_infections.append(self.flow(host, target, rate))
        if self.chance(0.25):
            model.initial["C"] = 0
            self.flow("", "C", model.flows[model.new_infections[0]][2])
        model.infected.sort(key=list(model.initial).index)
        return model


def random_model(seed):
    """One to three groups, with stages, relapse, waning, vaccination, births, a reservoir and a counter."""
    return _Builder(seed).build()


random_models = strategies.integers(0, 10**6).map(random_model)
