from denguecast.compartmental.declaration import Model

m = Model("malaria", "Malaria in fractions of hosts and vectors", "day", 365)

a = m.parameter("a", 0.5, "1/day", "biting rate (assumed)")
b = m.parameter("b", 0.5, "chance", "a bite infects a person (assumed)", high=1)
c = m.parameter("c", 0.75, "chance", "a bite infects a mosquito", high=1)
ratio = m.parameter("m", 1 / 12, "mosquitoes/person", "mosquito density")
r = m.parameter("r", 0.00019, "1/day", "recovery with immunity")
nu = m.parameter("nu", 0.0022, "1/day", "recovery without immunity")
delta = m.parameter("delta", 0.333, "1/day", "death from malaria")
gamma = m.parameter("gamma", 1 / 730, "1/day", "loss of immunity (assumed)")
lambda_h = m.parameter("lambda_h", 0.0015875, "1/day", "human birth", positive=True)
lambda_v = m.parameter("lambda_v", 0.071, "1/day", "mosquito birth", positive=True)

s_h = m.compartment("s_h", 0.99, "susceptible share of people (start assumed)")
i_h = m.compartment("i_h", 0.01, "infected share of people (start assumed)", infected=True)
i_v = m.compartment("i_v", 0.01, "infected share of mosquitoes (start assumed)", infected=True, vector=True)
m.starts_at(s_h, 1 - i_h)
m.limit(s_h + i_h, 1)
m.limit(i_v, 1)

m.flow(None, s_h, lambda_h * (1 - s_h) + gamma * (1 - s_h - i_h))
m.flow(s_h, i_h, a * b * ratio * s_h * i_v, infection=True)
m.flow(i_h, s_h, nu * i_h)
m.deaths(r + lambda_h + delta, i_h)
# Deaths from malaria shrink the population, which raises every remaining share.
m.flow(None, s_h, delta * s_h * i_h)
m.flow(None, i_h, delta * i_h**2)
m.flow(None, i_v, a * c * i_h * (1 - i_v), infection=True)
m.deaths(lambda_v, i_v)
m.presets["endemic"] = {"a": 1, "b": 1}
