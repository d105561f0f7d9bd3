from denguecast.compartmental.declaration import Model

m = Model("sir-si-age", "Dengue in children and adults, with fogging", "day")

N_H = m.parameter("N_H", 10_000, "people", "population", positive=True)
lambda_H = m.parameter("lambda_H", 0.0000456, "1/day", "birth", positive=True)
mu_H = m.parameter("mu_H", 0.0000456, "1/day", "human death", positive=True)
delta = m.parameter("delta", 0.000283, "1/day", "growing up")
b = m.parameter("b", 0.3, "1/day", "biting rate")
beta_J = m.parameter("beta_J", 0.75, "chance", "a bite infects a child", high=1)
beta_A = m.parameter("beta_A", 0.75, "chance", "a bite infects an adult", high=1)
beta_V = m.parameter("beta_V", 1, "chance", "a bite infects a mosquito", high=1)
r = m.parameter("r", 0.0713, "1/day", "recovery")
eta = m.parameter("eta", 0.5, "1/day", "mosquito death by fogging")
mu_V = m.parameter("mu_V", 0.23, "1/day", "mosquito death", positive=True)
A = m.parameter("A", 200, "mosquitoes/day", "emergence", positive=True)

S_J = m.compartment("S_J", 3000, "susceptible children")
I_J = m.compartment("I_J", 1500, "infected children", infected=True)
R_J = m.compartment("R_J", 1000, "recovered children")
S_A = m.compartment("S_A", 2000, "susceptible adults")
I_A = m.compartment("I_A", 1250, "infected adults", infected=True)
R_A = m.compartment("R_A", 1250, "recovered adults")
S_V = m.compartment("S_V", 10_000, "uninfected mosquitoes")
I_V = m.compartment("I_V", 5000, "infected mosquitoes", infected=True, vector=True)

m.flow(None, S_J, lambda_H * N_H)
for susceptible, infected, recovered, beta in ((S_J, I_J, R_J, beta_J), (S_A, I_A, R_A, beta_A)):
    m.flow(susceptible, infected, b * beta * susceptible * I_V / N_H, infection=True)
    m.flow(infected, recovered, r * infected)
    m.deaths(mu_H, susceptible, infected, recovered)
for child, adult in ((S_J, S_A), (I_J, I_A), (R_J, R_A)):
    m.flow(child, adult, delta * child)
m.flow(None, S_V, A)
m.flow(S_V, I_V, b * beta_V * S_V * (I_J + I_A) / N_H, infection=True)
m.deaths(eta + mu_V, S_V, I_V)

m.cost(I_J + I_A, "A1", 1)
m.control(eta, 1, "A2", 1000)
# Not a possible birth rate, but the one that the study computes with.
m.presets["study"] = {"lambda_H": 1525.1426}
