"""SIR-UV, with five compartments and with mosquitoes in balance (QSSA)."""

from denguecast.compartmental.declaration import Model


def _declare(m: Model, *, is_reduced: bool) -> Model:
    N_h = m.parameter("N_h", 9_057_993, "people", "population", positive=True)
    N_v = m.parameter("N_v", 2 * N_h, "mosquitoes", "mosquito population", positive=True)
    mu_h = m.parameter("mu_h", 1 / (75 * 52), "1/week", "human birth and death", positive=True)
    mu_v = m.parameter("mu_v", 0.7, "1/week", "mosquito birth and death", positive=True)
    gamma_h = m.parameter("gamma_h", 0.7, "1/week", "recovery")
    beta_hv = m.parameter("beta_hv", 0.5, "chance", "a bite infects a mosquito", high=1)
    beta_vh = m.parameter("beta_vh", 0.75, "chance", "a bite infects a person", high=1)
    B = m.parameter("B", 0.807444, "1/week", "biting rate")
    alpha = m.parameter("alpha", 0.2, "share", "protective behaviour", high=1)

    S = m.compartment("S", 0, "susceptible people")
    I = m.compartment("I", 355, "infected people", infected=True)
    R = m.compartment("R", 248.5, "recovered people")
    m.starts_at(S, N_h - I - R)
    V = B * beta_hv * I * N_v / (B * beta_hv * I + mu_v * N_h)
    if not is_reduced:
        U = m.compartment("U", N_v - V, "uninfected mosquitoes")
        V = m.compartment("V", V, "infected mosquitoes", infected=True, vector=True)
        m.starts_at(U, N_v - V)
        m.flow(None, U, mu_v * N_v)
        m.flow(U, V, B * beta_hv * I * U / N_h, infection=True)
        m.deaths(mu_v, U, V)
    m.flow(None, S, mu_h * N_h)
    m.flow(S, I, B * (1 - alpha) * beta_vh * V * S / N_h, infection=True)
    m.flow(I, R, gamma_h * I)
    m.deaths(mu_h, S, I, R)

    m.cost(I, "A1", 1)
    m.control(alpha, 1, "A2", 1000)
    m.presets["endemic"] = {"B": 2}
    return m


FULL = _declare(Model("sir-uv", "Dengue: people and mosquitoes", "week", 52), is_reduced=False)
REDUCED = _declare(
    Model("sir-uv-qssa", "Dengue: SIR-UV with mosquitoes in balance", "week", 52), is_reduced=True
)
