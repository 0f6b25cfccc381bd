"""The annealing loop. A move edits the graph or proposes an exchange, which is timed, and kept or undone."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.lowering import call_at
from scheddeliv_deap.compiled.randomness import below, bits, fraction
from scheddeliv_deap.search.exchanges import exchange_blocks, exchange_stops
from scheddeliv_deap.search.metropolis import between, cooled, threshold_of
from scheddeliv_deap.search.objective import value_of
from scheddeliv_deap.search.penalties import adapt
from scheddeliv_deap.search.placing import place_steps
from scheddeliv_deap.search.state import BLOCKS, BURST, EDITED, NOTHING, ROUTES, MoveEntry, Search
from scheddeliv_deap.timing.estimates import update_prices, update_sums
from scheddeliv_deap.timing.graph import LOAD_TABLE, SEQUENCES
from scheddeliv_deap.timing.journal import commit, roll_back, skipping_change
from scheddeliv_deap.timing.layers import save_layers, set_softness
from scheddeliv_deap.timing.levels import set_levels
from scheddeliv_deap.timing.problem import NEVER, NONE
from scheddeliv_deap.timing.propagation import propagate, relax
from scheddeliv_deap.timing.segments import Exchange, route_estimate
from scheddeliv_deap.timing.sequencing import sequence_estimate

# While ready times are soft, every n-th refresh also computes the true cost, to detect a new best plan.
TRUE_COST_EVERY = 3
# The draws of a move's seed that the loop uses. No move does.
ORDER_DRAW, PLACING_DRAW, SLACK_DRAW = 997, 998, 996
# The slack is a running mean over so many accepted moves, of so many times what each needed.
SLACK_MEMORY, SLACK_FACTOR = 32, 4


@routine
def anneal(search: Search, first: float, last: float, bursts: int, seed: int) -> float:
    """Work through a `Stage`. Returns what its moves added to the penalised cost, for tests to check."""
    graph, added, saved_at = search.graph, 0.0, -len(search.graph.orders)
    has_table, temperature = graph.production == LOAD_TABLE, 0.0
    # Bursts between refreshes: few enough to keep estimates accurate, many enough to keep refreshing cheap.
    interval = 8 + len(graph.trips) * (2 + len(graph.machines) * has_table) // BURST
    interval += len(graph.steps) // 8 if graph.production == SEQUENCES or graph.has_terms else 0
    if search.is_exact:
        search.value = value_of(graph, search.objective)
        keep_if_best(search)
    for burst in range(bursts):
        if burst % interval == 0:
            if graph.softness > 0 and burst % (TRUE_COST_EVERY * interval) == 0:
                set_softness(graph, 0.0)
                keep_if_best(search)
            elif graph.softness == 0 and search.has_objective:
                keep_if_best(search)
            spent = first + (last - first) * burst / bursts
            temperature, softness = cooled(search.schedule, spent)
            adapt(graph, search.control, spent, (last - first) * min(interval, bursts - burst) / bursts)
            if has_table:
                set_softness(graph, softness)
            if graph.has_terms:
                set_levels(graph, between(search.first_softness, search.last_softness, spent))
            if has_table or graph.production == SEQUENCES:
                update_prices(graph, search.estimates)
        stream = bits(seed, burst)
        added += try_moves(search, search.moves[below(stream, BURST, len(search.moves))], temperature, stream)
        # Saving a large plan takes as long as many moves.
        knows_cost = graph.softness == 0 and (search.is_exact or not search.has_objective)
        if knows_cost and 32 * (burst - saved_at) >= len(graph.orders) and keep_if_best(search):
            saved_at = burst
    if has_table:
        set_softness(graph, 0.0)
    if not keep_if_best(search) and search.best_cost == NEVER:
        save_layers(graph, search.best, 0)
    return added


@routine
def keep_if_best(search: Search) -> bool:
    if search.graph.actual.faults:
        return False
    cost = max(0.0, search.graph.actual.cost)
    if search.has_objective:
        cost = search.value if search.is_exact else value_of(search.graph, search.objective)
    if cost >= search.best_cost:
        return False
    # A margin, or the noise of floating point would pass for progress.
    search.best_cost = cost * (1 - 1e-12 if cost > 0 else 1 + 1e-12)
    save_layers(search.graph, search.best, 0)
    return True


@routine
def try_moves(search: Search, move: MoveEntry, temperature: float, seed: int) -> float:
    """Make a burst of one move. Returns what that added to the penalised cost.

    The threshold is drawn first, so that a bound can reject an exchange before it is made. Where estimates
    are no bounds, they only choose the burst's likeliest exchange, and its exact change decides.
    """
    graph, added, least, chosen = search.graph, 0.0, NEVER / 2, NOTHING
    is_unguided = search.is_exact and fraction(seed, SLACK_DRAW) < search.unguided_share
    for draw in range(move.draws):
        stream = bits(seed, draw)
        order = search.focus[below(stream, ORDER_DRAW, len(search.focus))]
        if graph.stops[order].trip == NONE and not move.takes_unserved:
            continue
        search.threshold = search.limit = threshold_of(temperature, stream)
        if is_unguided or not search.rejects_early:
            search.limit = NEVER / 2
        elif search.is_exact:
            search.limit += threshold_of(search.slack, bits(stream, SLACK_DRAW))
        kind = call_at(move.address, search, order, stream)
        if kind != NOTHING and kind != EDITED:
            is_bound = search.bounds_routes if kind == ROUTES else search.bounds_blocks
            limit = search.limit if is_bound or is_unguided else least
            if kind == ROUTES:
                estimate = route_estimate(graph, search.estimates, search.exchange, limit, is_bound)
            else:
                estimate = sequence_estimate(graph, search.estimates, search.exchange, limit, is_bound)
            if estimate > limit:
                continue
            if not is_bound and not is_unguided:
                least, chosen, search.chosen = estimate, kind, search.exchange
                continue
        if kind != NOTHING:
            # This may change the plan that an exchange was chosen for.
            added, chosen = added + settle(search, kind, search.exchange, stream), NOTHING
    if chosen != NOTHING:
        added += settle(search, chosen, search.chosen, seed)
    return added


@routine
def settle(search: Search, kind: int, exchange: Exchange, seed: int) -> float:
    """Time a move, and keep it if it is within the threshold. Returns what that added."""
    graph, limit = search.graph, search.limit
    if kind == ROUTES:
        exchange_stops(graph, exchange)
    elif kind == BLOCKS:
        exchange_blocks(graph, exchange)
    change = relax(graph)
    if change <= limit:
        if graph.production == SEQUENCES:
            place_steps(search, bits(seed, PLACING_DRAW))
        change = propagate(graph, limit)
    if search.is_exact and change <= limit:
        change = exact_change(search, change)
    if change > search.threshold:
        roll_back(graph)
        return 0.0
    update_sums(graph, search.estimates)
    commit(graph)
    return change


@inline
def exact_change(search: Search, guided: float) -> float:
    """Put the objective's change in the place of the guide's. If that is within the threshold, note it."""
    graph, value = search.graph, value_of(search.graph, search.objective)
    by_guide = graph.actual_change.cost + skipping_change(graph)
    change = guided + (1 - search.guide_share) * (value - search.value - by_guide)
    if change <= search.threshold:
        search.value = value
        search.slack += (SLACK_FACTOR * max(0.0, guided - search.threshold) - search.slack) / SLACK_MEMORY
    return change
