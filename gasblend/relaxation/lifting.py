"""A case as a lifted program, which has the same solutions as the case."""

from collections import defaultdict
from collections.abc import Mapping

from gasblend.arrays import Vector
from gasblend.case.records import Case, Junction
from gasblend.case.result import State
from gasblend.gas.gases import gases_of
from gasblend.model.formulation import Offtake, Stream
from gasblend.model.guess import choose_scales
from gasblend.model.modes import Configuration, Key, Mode
from gasblend.model.network import Arc, Consumer, Supply
from gasblend.model.problems import Trades, get_problem
from gasblend.relaxation.edges import LiftedEdges, LiftedForm
from gasblend.relaxation.lifted import INF, Affine, Lifted, UnrelaxableError
from gasblend.relaxation.loops import find_leads
from gasblend.relaxation.streams import EnergyStream, Measure
from gasblend.relaxation.superset import superset


class Lifting:
    """Maximise ``objective``, which is in units of ``objective_scale``, over ``program``.

    A component with a binary in ``built`` is absent unless that is 1. Several cases can share
    such binaries, which belong to the program that is given.
    """

    def __init__(
        self,
        case: Case,
        problem: str,
        program: Lifted | None = None,
        built: Mapping[Key, Affine] | None = None,
    ) -> None:
        if gases_of(case).size > 1:
            raise UnrelaxableError
        self.program = program = program or Lifted()
        self._built = built = built or {}
        scales = choose_scales(case)
        self.network, modes, self._supplied, self._possible = superset(case, scales, built)
        network = self.network
        self.measure = Measure(network.relative)
        self.switches = {key: self._add_switches(key, each) for key, each in modes.items()}
        self.pressures_squared = [self._add_pressure(case.junction[n.id]) for n in network.nodes]
        self.shares = self._add_shares()
        self.streams: list[tuple[Key, EnergyStream]] = []
        self._entering: list[list[tuple[Key, EnergyStream]]] = [[] for _ in network.nodes]
        self._leaving: list[list[tuple[Key, EnergyStream]]] = [[] for _ in network.nodes]
        edges = LiftedEdges(program, network, self.pressures_squared, built)
        forms: dict[Key, list[LiftedForm]] = defaultdict(list)
        for arc in network.arcs:
            chosen = self.chosen(arc.key, arc.mode)
            forms[arc.key].append(LiftedForm(edges, arc, chosen, self._add_arc(arc, chosen)))
        self.leads = find_leads(network.arcs, built) if built else {}
        looped = set(self.leads.values())
        for key, each in forms.items():
            if key in self.leads:
                edges.add_looped(forms[self.leads[key]], each)
            elif key not in looped:
                edges.add(each)
        for arc, fuel in edges.fuels:
            self._leaving[arc.tail].append((("fuel", arc.key[1]), fuel))
        injections = {each.key: self._add_supply(each).mass for each in network.supplies}
        offtakes = {each.key: self._add_consumer(each) for each in network.consumers}
        for node in range(len(network.nodes)):
            self._add_balances(node)
        posed = get_problem(problem)
        self.objective_scale = posed.worth(network) * network.scales.flow
        terms = posed.terms(network, Trades(injections, offtakes, edges.bought))
        self.objective = program.sum(terms) / self.objective_scale

    def configuration(self, point: Vector) -> Configuration:
        return {
            key: max(switches, key=lambda mode: switches[mode].at(point))
            for key, switches in self.switches.items()
        }

    def outline(self, point: Vector) -> State:
        """The pressures, fractions and sizes of flows at a point: enough to start a solver from."""
        pressure, flow = self.network.scales
        state: State = defaultdict(dict)
        for node, square, share in zip(
            self.network.nodes, self.pressures_squared, self.shares, strict=True
        ):
            state["junction"][node.id] = {
                "pressure": pressure * max(square.at(point), 0.0) ** 0.5,
                "h2_fraction": self.measure.fraction(min(max(share.at(point), 0.0), 1.0)),
            }
        for (table, name), stream in self.streams:
            row = state[table].setdefault(name, {"flow": 0.0})
            row["flow"] += flow * max(stream.mass.at(point), 0.0)
        return state

    def _add_switches(self, key: Key, modes: tuple[Mode, ...]) -> dict[Mode, Affine]:
        switches = [self.program.binary() for _ in modes]
        self.program.equate(self.program.sum(switches), self._built.get(key, 1.0))
        return dict(zip(modes, switches, strict=True))

    def chosen(self, key: Key, mode: Mode) -> Affine:
        if key in self.switches:
            return self.switches[key][mode]
        return self.program.sum([self._built.get(key, 1.0)])

    def _add_pressure(self, junction: Junction) -> Affine:
        limits = (junction.slack_pressure or each for each in (junction.p_min, junction.p_max))
        return self.program.variable(*((p / self.network.scales.pressure) ** 2 for p in limits))

    def _add_shares(self) -> list[Affine]:
        """A node with one feeder has that one's blend, unless its own limits are tighter."""
        feeders: list[set[int]] = [set() for _ in self.network.nodes]
        for arc in self.network.arcs:
            feeders[arc.head].add(arc.tail)
        supplied = {supply.node for supply in self.network.supplies}
        limits = [(r, n.quality) for r, n in zip(self._possible, self.network.nodes, strict=True)]
        shares: dict[int, Affine] = {}
        for start in range(len(feeders)):
            chain, node = {start}, start
            while node not in shares and node not in supplied and len(feeders[node]) == 1:
                (feeder,) = feeders[node]
                if feeder in chain or limits[feeder] != limits[node]:
                    break
                chain.add(node := feeder)
            if node not in shares:
                fractions = self._possible[node] or (0.0, 0.0)
                shares[node] = self.program.variable(*map(self.measure.share, fractions))
                for limit in self.network.nodes[node].quality if self._possible[node] else ():
                    margin = limit.margin(self.network.gases, [self.measure.fraction(shares[node])])
                    self.program.require(0.0, self.program.sum([margin]), INF)
            shares |= dict.fromkeys(chain, shares[node])
        return [shares[node] for node in range(len(feeders))]

    def _add_stream(
        self, carrier: Arc | Supply | Consumer, chosen: Affine, share: Affine, is_open: bool
    ) -> EnergyStream:
        program = self.program
        most = INF if carrier.flow_max is None else carrier.flow_max
        richest = max(self.measure.richness, 1.0)
        stream = self.measure.stream(program.variable(0.0, most * richest if is_open else 0), share)
        program.zero_unless(chosen, stream.energy)
        if carrier.flow_min > 0:
            program.require(0.0, stream.mass - carrier.flow_min * chosen, INF)
        program.require(-INF, stream.mass, most)
        self.streams.append((carrier.key, stream))
        return stream

    def _add_arc(self, arc: Arc, chosen: Affine) -> EnergyStream:
        is_open = None not in (self._possible[arc.tail], self._possible[arc.head])
        stream = self._add_stream(arc, chosen, self.shares[arc.tail], is_open)
        self._leaving[arc.tail].append((arc.key, stream))
        self._entering[arc.head].append((arc.key, stream))
        return stream

    def _add_supply(self, supply: Supply) -> EnergyStream:
        share = self.program.sum([self.measure.share(supply.fraction)])
        is_open = self._supplied[supply.node] is not None
        stream = self._add_stream(supply, self.chosen(supply.key, Mode.REVERSE), share, is_open)
        self._entering[supply.node].append((supply.key, stream))
        return stream

    def _add_consumer(self, consumer: Consumer) -> Offtake:
        program, node = self.program, consumer.node
        chosen, fractions = self.chosen(consumer.key, Mode.FORWARD), self._supplied[node]
        stream = self._add_stream(consumer, chosen, self.shares[node], fractions is not None)
        most = INF if consumer.energy_max is None else consumer.energy_max
        program.within(consumer.energy_min, stream.energy, most)
        if fractions is not None and fractions != self._possible[node]:
            program.require(0.0, stream.hydrogen - fractions[0] * stream.mass, INF)
            program.require(-INF, stream.hydrogen - fractions[1] * stream.mass, 0.0)
        if consumer.flow_max is not None and stream.share.weights:
            # Implied, but the closer envelope where it is the mass that is limited.
            program.equate(stream.mass * self.measure.fraction(stream.share), stream.hydrogen)
        self._leaving[node].append((consumer.key, stream))
        return Offtake(Stream(stream.mass, None, stream.hydrogen), stream.energy)

    def _add_balances(self, node: int) -> None:
        program, entering, leaving = self.program, self._entering[node], self._leaving[node]
        energy = program.sum(stream.energy for _, stream in leaving)
        hydrogen = program.sum(stream.hydrogen for _, stream in leaving)
        program.equate(program.sum(stream.energy for _, stream in entering), energy)
        program.equate(program.sum(stream.hydrogen for _, stream in entering), hydrogen)
        # The rest is implied. The total is often known better than its parts.
        if len(entering) > 1 and len(leaving) > 1 and self.shares[node].weights:
            program.equate(self.measure.stream(energy, self.shares[node]).hydrogen, hydrogen)
        # Gas does not leave by the way it came.
        for key in sorted({key for key, _ in entering} & {key for key, _ in leaving}):
            for here, there in ((entering, leaving), (leaving, entering)):
                own = program.sum(stream.energy for each, stream in here if each == key)
                others = program.sum(stream.energy for each, stream in there if each != key)
                program.require(0.0, others - own, INF)
