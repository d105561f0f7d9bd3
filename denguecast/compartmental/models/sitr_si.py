from denguecast.compartmental.declaration import Model

m = Model("sitr-si", "Dengue with treatment and fogging", "day")

N_h = m.parameter("N_h", 1000, "people", "population", positive=True)
mu_h = m.parameter("mu_h", 1 / (65 * 365), "1/day", "human death", positive=True)
A_h = m.parameter("A_h", N_h * mu_h, "people/day", "births", positive=True)
A_v = m.parameter("A_v", 500 / 30, "mosquitoes/day", "emergence", positive=True)
mu_v = m.parameter("mu_v", 1 / 30, "1/day", "mosquito death", positive=True)
p = m.parameter("p", 0.5, "1/day", "mosquito death by fogging")
c = m.parameter("c", 1, "1/day", "biting rate")
beta_h = m.parameter("beta_h", 0.75, "chance", "a bite infects a person", high=1)
beta_v = m.parameter("beta_v", 0.375, "chance", "a bite infects a mosquito", high=1)
sigma_h = m.parameter("sigma_h", 1 / 4, "1/day", "entry into treatment")
delta_h = m.parameter("delta_h", 1 / 14, "1/day", "recovery under treatment")

S_h = m.compartment("S_h", 980, "susceptible people")
I_h = m.compartment("I_h", 20, "infected people", infected=True)
T_h = m.compartment("T_h", 0, "people under treatment")
R_h = m.compartment("R_h", 0, "recovered people")
S_v = m.compartment("S_v", 499, "uninfected mosquitoes")
I_v = m.compartment("I_v", 20, "infected mosquitoes", infected=True, vector=True)

m.flow(None, S_h, A_h)
m.flow(S_h, I_h, c * beta_h * S_h * I_v / N_h, infection=True)
m.flow(I_h, T_h, sigma_h * I_h)
m.flow(T_h, R_h, delta_h * T_h)
m.deaths(mu_h, S_h, I_h, T_h, R_h)
m.flow(None, S_v, A_v)
m.flow(S_v, I_v, c * beta_v * S_v * I_h / N_h, infection=True)
m.deaths(mu_v + p, S_v, I_v)

m.cost(I_h, "A1", 1)
m.control(p, 1, "A2", 50)
m.control(sigma_h, 1, "A3", 50)
m.presets["endemic"] = {"c": 2, "p": 0.1}
