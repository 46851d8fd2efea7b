"""Models as people type and paste them. Each is read as it was meant, or refused by its cause."""

# ruff: noqa: E501

import math
import random
import re

import pytest

from symepi import InputError
from symepi._formula.floats import Scope, evaluate
from symepi._reading import read_model

SIS = {"S": "-beta*S*I + gamma*I", "I": "beta*S*I - gamma*I"}
SIRS = {"S": "a*R - b*S*I", "I": "b*S*I - c*I", "R": "c*I - a*R"}
LOGISTIC = {"N": "r*N*(1 - N/K)"}
PREDATION = {"x": "a*x - b*x*y", "y": "c*x*y - d*y"}
MAP = {"x": "r*x*(1 - x)"}
STANDARD = {"S": "A - beta*S*I/(S + I)", "I": "beta*S*I/(S + I) - mu*I"}

FLOWS = [
    # runs of letters
    ("S' = aR - bSI; I' = bSI - cI; R' = cI - aR", SIRS),
    ("dS/dt=aR-bSI,dI/dt=bSI-cI,dR/dt=cI-aR", SIRS),
    ("S' = aR - bIS\nI' = I(bS - c)\nR' = -S' - I'", SIRS),
    ("S' = aR - b*S*I\nI' = b*S*I - c*I\nR' = c*I - aR", SIRS),
    ("S' = a.R - b.S.I\nI' = b.S.I - c.I\nR' = c.I - a.R", SIRS),
    ("S' = a x R - b x S x I\nI' = b x S x I - c x I\nR' = c x I - a x R", SIRS),
    ("dS/dt = -betaSI + gammaI\ndI/dt = betaSI - gammaI", SIS),
    ("dS/dt = -beta*SI + gamma*I\ndI/dt = beta*SI - gamma*I", SIS),
    ("dS/dt = -beta SI + γI\ndI/dt = βSI - gamma I", SIS),
    ("s' = -bsi\ni' = bsi - gi", {"s": "-b*s*i", "i": "b*s*i - g*i"}),
    ("x' = ax - bxy\ny' = cxy - dy", PREDATION),
    ("x' = x(a - by)\ny' = y[cx - d]", PREDATION),
    ("x' = rx - axy\ny' = eaxy - my", {"x": "r*x - a*x*y", "y": "e*a*x*y - m*y"}),
    ("x' = maby(1-x) - rx\ny' = acx(1-y) - gy", {"x": "m*a*b*y*(1-x)-r*x", "y": "a*c*x*(1-y)-g*y"}),
    ("S' = muN - bSI - muS\nI' = bSI - muI", {"S": "mu*N - b*S*I - mu*S", "I": "b*S*I - mu*I"}),
    ("S' = μN − βSI − μS\nI' = βSI − μI", {"S": "mu*N - beta*S*I - mu*S", "I": "beta*S*I - mu*I"}),
    ("S' = Lam - muS*S\nI' = k*S - muI*I", {"S": "Lam - muS*S", "I": "k*S - muI*I"}),
    ("y' = growth*y - decay*y^2 + influx", {"y": "growth*y - decay*y**2 + influx"}),
    ("x' = growth x - loss x^2", {"x": "growth*x - loss*x**2"}),
    ("S' = D*(Sin - S) - Vmax*S/(Km + S)", {"S": "D*(Sin - S) - Vmax*S/(Km + S)"}),
    ("N' = birth_rate*N - death_rate*N**2", {"N": "birth_rate*N - death_rate*N**2"}),
    ("R' = a*R - b*R*F\nF' = eff*b*R*F - m*F", {"R": "a*R - b*R*F", "F": "eff*b*R*F - m*F"}),
    ("Sh' = -b*Sh*Iv\nIv' = c*Sh - mu_v*Iv", {"Sh": "-b*Sh*Iv", "Iv": "c*Sh - mu_v*Iv"}),
    ("S_h' = -bS_hI_v\nI_v' = cS_h - μ_vI_v", {"S_h": "-b*S_h*I_v", "I_v": "c*S_h - mu_v*I_v"}),
    ("N1' = r1N1 - aN1N2\nN2' = -r_2N_2", {"N1": "r1*N1 - a*N1*N2", "N2": "-r_2*N2"}),
    ("x' = k_on*(1 - x) - k_off*x", {"x": "k_on*(1 - x) - k_off*x"}),
    ("d[A]/dt = -k[A][B]\nd[B]/dt = k[A]", {"A": "-k*A*B", "B": "k*A"}),
    ("dRabbits/dt = a*Rabbits - b*Rabbits^2", {"Rabbits": "a*Rabbits - b*Rabbits**2"}),
    ("dS/dt = b - dS - kSI\ndI/dt = kSI - dI", {"S": "b - d*S - k*S*I", "I": "k*S*I - d*I"}),
    ("x' = pi - x", {"x": "pi - x"}),
    ("x' = sin(pi x)", {"x": "sin(3.141592653589793*x)"}),
    ("u' = mu*u - u^3", {"u": "mu*u - u**3"}),
    ("E' = 2E - 3I\nI' = E", {"E": "2*E - 3*I", "I": "E"}),
    ("C' = Q(Cin - C)/V - kC", {"C": "Q*(Cin - C)/V - k*C"}),
    ("x' = ax - bxy    prey\ny' = cxy - dy    the predator", PREDATION),
    # numbers, powers, slashes and functions
    ("x' = -1e-6x + .3 + 2.5E3 - 10^-2 x^2", {"x": "-x/1000000 + 2500.3 - x**2/100"}),
    ("x' = 2 × 10⁻³ x − ½x² + x⁻¹", {"x": "0.002*x - x**2/2 + 1/x"}),
    ("x' = (100 - x)(0,2 - 0,01x)", {"x": "(100 - x)*(0.2 - 0.01*x)"}),
    ("x' = 1/2 x - x^2y\ny' = xy^2", {"x": "x/2 - x**2*y", "y": "x*y**2"}),
    ("x' = -x^2 + a/b*x - x/a/b", {"x": "-(x**2) + a*x/b - x/(a*b)"}),
    ("I' = beta/N I (N - I)", {"I": "beta/N*I*(N - I)"}),
    ("N' = rN ln(K/N)", {"N": "r*N*log(K/N)"}),
    ("N' = rNe^(-aN) - Nexp(-N)", {"N": "r*N*exp(-a*N) - N*exp(-N)"}),
    ("x' = a - sin x + sin^2 x - sinx", {"x": "a - 2*sin(x) + sin(x)**2"}),
    ("x' = √x - |x - 1| + √(x + 1)", {"x": "sqrt(x) - abs(x - 1) + sqrt(x + 1)"}),
    ("x' = x^n/(K^n + x^n)", {"x": "x**n/(K**n + x**n)"}),
    ("x' = max(0,1 - x) + min(x,2)", {"x": "max(0, 1 - x) + min(x, 2)"}),
    ("x' = r.*x.*(1 - x./K);", {"x": "r*x*(1 - x/K)"}),
    ("x' = np.exp(-x) - math.sqrt(x)", {"x": "exp(-x) - sqrt(x)"}),
    ("x' = f(x) - hx\nf(u) = ru(1 - u)", {"x": "r*x*(1 - x) - h*x"}),
    ("x' = f(x, y)\ny' = -y\nf(x, y) = a*x - y", {"x": "a*x - y", "y": "-y"}),
    # left-hand sides
    ("dN / dt = rN(1 - N/K)", LOGISTIC),
    ("d/dt N = rN(1 - N/K)", LOGISTIC),
    ("(d/dt) N(t) = rN(t)(1 - N(t)/K)", LOGISTIC),
    ("d(N)/dt = rN(1 - N/K)", LOGISTIC),
    ("(dN)/(dt) = rN(1 - N/K)", LOGISTIC),
    ("(dN/dt) = rN(1 - N/K)", LOGISTIC),
    ("dN(t)/dt = rN(t)(1 - N(t)/K)", LOGISTIC),
    ("dNdt = r*N*(1 - N/K)", LOGISTIC),
    ("dN_dt = r*N*(1 - N/K)", LOGISTIC),
    ("Ndot = r*N*(1 - N/K)", LOGISTIC),
    ("diff(N(t), t) = r*N(t)*(1 - N(t)/K)", LOGISTIC),
    ("N'[t] == r N[t] (1 - N[t]/K)", LOGISTIC),
    ("Ṅ = rN(1 − N/K)", LOGISTIC),
    ("N ̇=rN(1-N/K)", LOGISTIC),
    ("N′ = rN(1 − N∕K)", LOGISTIC),
    ("dN/dτ = rN(1 - N/K)", LOGISTIC),
    ("rN(1 - N/K) = dN/dt", LOGISTIC),
    ("(1/N) dN/dt = r(1 - N/K)", LOGISTIC),
    ("dN/dt - rN = -rN^2/K", LOGISTIC),
    ("dN\ndt = rN(1 − N/K)", LOGISTIC),
    ("dN\ndt\n= rN(1 − N/K)", LOGISTIC),
    ("dN/dt = rN(1 - N/K) = rN - rN^2/K", LOGISTIC),
    ("eps*x' = y - x\ntau dy/dt = -y", {"x": "(y - x)/eps", "y": "-y/tau"}),
    ("εẋ = y - x\nẏ = -y", {"x": "(y - x)/epsilon", "y": "-y"}),
    ("dy/dx = y(1 - y)", {"y": "y*(1 - y)"}),
    # layout and prose
    ("Week 3\n\n(1) S' = aR - bSI,\n(2) I' = bSI - cI,\n(3) R' = cI - aR.", SIRS),
    ("1. S' = aR - bSI\n2. I' = bSI - cI\n3) R' = cI - aR", SIRS),
    ("S' = aR - bSI   (2.1a)\nI' = bSI - cI, (2)\nR' = cI - aR ..... [3]", SIRS),
    ("- S' = aR - bSI\n- I' = bSI - cI\n- R' = cI - aR", SIRS),
    ("• dS/dt = aR - bSI\n* dI/dt = bSI - cI\n> dR/dt = cI - aR", SIRS),
    ("S' = aR\n   - bSI\nI' = bSI -\n  cI\nR' = (cI\n - aR)", SIRS),
    ("S' = aR \\\n - bSI\nI' = bSI ...\n - cI\nR' =\n  cI - aR", SIRS),
    ("S' = aR - bSI  # susceptible\nI' = bSI - cI % ill\nR' = cI - aR // immune", SIRS),
    ("S' = aR - bSI (susceptible)\nI' = bSI - cI  [the infected]\nR' = cI - aR", SIRS),
    ("Susceptible: S' = aR - bSI\nInfected: I' = bSI - cI\n**Immune:** R' = cI - aR", SIRS),
    ("Hi,\nThe model is S' = aR - bSI, I' = bSI - cI and R' = cI - aR, as before.\nThanks", SIRS),
    ("dS/dt = aR - bSI dI/dt = bSI - cI dR/dt = cI - aR", SIRS),
    ("S' = aR - bSI\tI' = bSI - cI\tR' = cI - aR", SIRS),
    ("{ S' = aR - bSI, I' = bSI - cI, R' = cI - aR }", SIRS),
    ("```text\nS' = aR - bSI\nI' = bSI - cI\n```\nand `R' = cI - aR`.", SIRS),
    ("| class | law |\n|---|---|\n| S | S' = aR - bSI |\n| I | I' = bSI - cI |\nR' = cI - aR", SIRS),
    ("S'\xa0=\u2009aR\u200b − bSI\nI’ = bSI – cI\nR´ ＝ cI ‐ aR", SIRS),
    ("N' = rN(1 - N/K) where r is the growth rate and K the capacity", LOGISTIC),
    ("N' = rN(1 - N/K), N(0) = 5, r, K > 0", LOGISTIC),
    ("N' = rN(1 - N/K)\nr = growth rate (per day)\nK = carrying capacity", LOGISTIC),
    ("N' = rN(1 - N/K)\n\n- r: growth rate\n- K: capacity\nSetting N' = 0 gives N = K.", LOGISTIC),
    ("N' = rN(1 - N/K) for t > 0\nr = 0.5 per day, K = 1e3", LOGISTIC),
    ("Logistic growth\n===============\nN' = rN(1 - N/K)\n-----\nAnna", LOGISTIC),
    ("S' = A - βSI/N\nI' = βSI/N - μI\nwhere N = S + I is the total population.", STANDARD),
    ("Let N(t) = S(t) + I(t).\nS' = A - βSI/N(t)\nI' = βSI/N - μI\nN' = A - μI", STANDARD),
    ("S' = A - λS, I' = λS - μI, with λ = βI/N and S + I = N", STANDARD),
    ("N := S + I\nS' = A - beta*S*I/N\nI' = beta*S*I/N - mu*I\nR0 = beta/mu", STANDARD),
    ("x' = k<sub>1</sub>x &minus; &beta;x<sup>2</sup>", {"x": "k_1*x - beta*x**2"}),
    # LaTeX
    (r"\frac{dS}{dt} = -\beta SI + \gamma I \\ \frac{dI}{dt} = \beta S I - \gamma I", SIS),
    (r"$\dot S=-\beta SI+\gamma I$ and \(\dot{I}=\beta\,S\,I-\gamma\cdot I\).", SIS),
    (r"\[ S^\prime = -\beta SI + \gamma I \quad\text{and}\quad I^{\prime} = \beta SI - \gamma I \]", SIS),
    (r"\[\left\{\begin{array}{lcl} S' &=& -\beta SI + \gamma I \\[2pt] I' &=& \beta SI - \gamma I\end{array}\right.\]", SIS),
    (r"$$\begin{cases}\dfrac{\mathrm dS}{\mathrm dt} = -\beta SI + \gamma I, & \text{well} \\ \dfrac{{\rm d}I}{{\rm d}t} = \beta SI - \gamma I\end{cases}$$", SIS),
    ("\\begin{align*}\nS' &= -\\beta SI \\\\\n &\\quad + \\gamma I \\tag{1}\\\\\nI' ={}& \\beta SI\n - \\gamma I\n\\end{align*}", SIS),
    ("$$\nS' = -\\beta SI + \\gamma I\nI' = \\beta SI - \\gamma I\n$$", SIS),
    (r"$S' = -\underbrace{\beta SI}_{\text{infection}} + \gamma I$, $I' = \boxed{\beta SI - \gamma I}$", SIS),
    (r"\newcommand{\dd}[2]{\frac{d#1}{d#2}}\def\inf{\beta SI} $\dd{S}{t} = -\inf + \gamma I$ $\dd It = \inf - \gamma I$", SIS),
    ("\\documentclass{article}\n\\usepackage[margin=1in]{geometry}\n\\begin{document}\n% $S' = 0$\n"
     "\\begin{equation}\\label{a}\\dv{S}{t} = -\\beta SI + \\gamma I\\end{equation}\nand\n"
     "\\begin{equation}\\frac{d}{dt}I = \\beta SI - \\gamma I.\\end{equation}\n\\end{document}\n$R' = 1$", SIS),
    (r"\frac{\text{d}N}{\text{d}t} = rN\Bigl[1 - \tfrac NK\Bigr]", LOGISTIC),
    (r"\frac{\operatorname{d}\!N}{\operatorname{d}\!t} = rN\left\{1 - {N \over K}\right\}", LOGISTIC),
    (r"\frac{1}{N}\frac{dN}{dt} = r\left(1 - \frac{N}{K}\right)", LOGISTIC),
    (r"\frac{d N(t)}{d t} = r N(t) \left( 1 - \frac{N(t)}{K} \right)", LOGISTIC),
    (r"$\dot x = \frac12 x - \sqrt[3]{x} + \mathrm{e}^{-ax} + x^2\ln x$", {"x": "x/2 - x**(1/3) + exp(-a*x) + x**2*log(x)"}),
    (r"$\dot{N}_1 = r_1N_1 - \alpha_{12}N_1N_2$, $\dot{N_2} = -N_2$", {"N_1": "r_1*N_1 - alpha_12*N_1*N_2", "N_2": "-N_2"}),
    (r"$\frac{dS_h}{dt} = -\beta_hS_hI_v$, $\frac{dI_{v}}{dt} = \mu_{\text{max}} I_v$", {"S_h": "-beta_h*S_h*I_v", "I_v": "mu_max*I_v"}),
    (r"$\dot x = \varepsilon x - \bar\beta x^2 + \mu^* + \phi\varphi$", {"x": "epsilon*x - beta_bar*x**2 + mu_star + phi*varphi"}),
    (r"$\frac{d\,\text{prey}}{dt} = \text{birth}\cdot\text{prey}$", {"prey": "birth*prey"}),
    (r"$\dot\theta = \omega - a\sin\theta$", {"theta": "omega - a*sin(theta)"}),
    (r"$\dot x = 0{,}5x - 2\times10^{-3}x^2$", {"x": "x/2 - x**2/500"}),
    (r"$\frac{d}{dt}\begin{pmatrix} x \\ y \end{pmatrix} = \begin{pmatrix} ax - bxy \\ cxy - dy \end{pmatrix}$", PREDATION),
    # reactions
    ("S + I -> 2I, beta\nI -> S, gamma", SIS),
    ("S + I → I + I, β; I → S, γ", SIS),
    ("S -> I @ beta S I\nI --> S @ gamma*I", SIS),
    ("infection: S + I -> 2 I at rate beta\nrecovery: I -> S (rate gamma)", SIS),
    ("S + I -> 2I : beta\nI -> S ; gamma", SIS),
    (r"$S + I \xrightarrow{\beta} 2I, \qquad I \overset{\gamma}{\to} S$", SIS),
    ("-> S, mu\nS -> , d\n2S -> 0, k\n∅ -> S, 2", {"S": "mu - d*S - 2*k*S**2 + 2"}),
    ("A + B <-> C, k1, k2", {"A": "k2*C - k1*A*B", "B": "k2*C - k1*A*B", "C": "k1*A*B - k2*C"}),
    ("-> S, A\nS -> I @ beta S I/N\nI -> 0, mu\nwhere N = S + I", STANDARD),
    ("A <=> B, kf, km1\nB => 0, k", {"A": "km1*B - kf*A", "B": "kf*A - km1*B - k*B"}),
    ("Flow: S -> I -> S\nS' = -βSI + γI\nI' = βSI - γI", SIS),
]  # fmt: skip

MAPS = [
    ("x[t+1] = r x[t] (1 - x[t])", MAP),
    ("x[n + 1] = r*x[n]*(1 - x)", MAP),
    ("x(k+1) = r x(k)(1 - x(k))", MAP),
    ("x_{n+1} = rx_n(1 - x_n), n = 0, 1, 2, ...", MAP),
    ("x_(t+1) = r x_t (1 - x_t)", MAP),
    ("x_t+1 = r*x_t*(1 - x_t)", MAP),
    ("xₙ₊₁ = rxₙ(1 − xₙ)", MAP),
    ("xn+1 = rxn(1 − xn)", MAP),
    ("x_t = r x_{t-1}(1 - x_{t-1})", MAP),
    ("x(t) = r x(t-1) (1 - x(t-1))", MAP),
    ("x^{n+1} = r x^n (1 - x^n)", MAP),
    ("x_next = r*x*(1 - x)", MAP),
    ("x_{t+1}/x_t = r(1 - x_t)", MAP),
    ("x_{t+1} - x_t = -bx_t", {"x": "x - b*x"}),
    (r"\Delta x = -bx", {"x": "x - b*x"}),
    ("∆x_t = -bx_t", {"x": "x - b*x"}),
    ("Delta x = -b*x", {"x": "x - b*x"}),
    ("Δx/Δt = -bx", {"x": "x - b*x*Delta_t"}),
    ("x(t + Δt) = x(t) - bx(t)Δt", {"x": "x - b*x*Delta_t"}),
    ("(x[t+1] - x[t])/h = -bx[t]", {"x": "x - h*b*x"}),
    ("S_{t+1} = S_t - bS_tI_t\nI_{t+1} = bS_{t+1}", {"S": "S - b*S*I", "I": "b*(S - b*S*I)"}),
    ("x_{n+1} = x_ny_n\ny_{n+1} = ax_n", {"x": "x*y", "y": "a*x"}),
    (r"$N_{1,t+1} = N_{1,t}e^{r(1 - N_{1,t})}$", {"N_1": "N_1*exp(r*(1 - N_1))"}),
    ("S[t+1] = S - bSI/N_t\nI[t+1] = I\nN_t = S_t + I_t", {"S": "S - b*S*I/(S + I)", "I": "I"}),
]

REFUSALS = [
    ("x' = a - x/2y\ny' = x", r"x/\(2 y\) or \(x/2\) y"),
    ("x' = 1/2x", "ambiguous"),
    ("x' = x/K(1 - x)", "ambiguous"),
    ("x' = 1/(a + x)(b + x)", "ambiguous"),
    ("x' = x^1/2", "ambiguous"),
    ("x' = xe^-ax", "exponent"),
    ("x' = e*x - e^(-x)", "Euler"),
    ("N' = rN - rN2/K", r"N\^2"),
    ("S' = b - VS/(Km + S) - dS", "Km is ambiguous"),
    ("u' = au - buv\nv' = buv - mv - nu", "nu is ambiguous"),
    ("x' = sin x y\ny' = x", "argument"),
    ("x' = 1,000 - x", "comma"),
    ("x' = 100 000 - x", "number"),
    ("x' = ax - bxy prey\ny' = cxy", "prey"),
    ("S' = -bSI\ndI/dT dx = bSI", "left side"),
    ("x' = 5% x", "percent"),
    ("x' = f(x) - x", "function f"),
    ("x' = sigmoid(2*x) - a*x", "function sigmoid"),
    ("S' = -b*S*I susceptibles\nI' = b*S*I", "word"),
    ("dS\ndt = −βSI\nN\ndI\ndt = βSI\nN − γI", "not joined"),
    ("S' = -bSI\nI' = bSI - cI\ndR = cI", "dR/dt"),
    ("dS = -bSI\ndI = bSI", "dS/dt"),
    ("y = 2x", "No equations"),
    ("x' = r x (1 - x/K", "never closed"),
    ("x' = r x 1 - x/K)", "never opened"),
    ("x' = r x (1 - x/K]", "does not match"),
    ("x' = x -\ny' = x", "missing"),
    ("x' = \ny' = x", "missing"),
    ("x' = x * / 2", "missing"),
    ("x' = x/0", "zero"),
    ("x' = ?x - x^2", "lost"),
    (r"x' = \foo x", r"\\foo"),
    ("S' = -bSI\nS' = bSI", "two equations"),
    ("S' = -bSI\nS' = 0", "two equations"),
    ("S' = -bSI\nI[t+1] = I[t]", "discrete"),
    ("S' = -bSI\nΔI = bSI", "discrete"),
    ("x' = a cos(t) - x", "autonomous"),
    ("x' = sin(ωt) - x", "autonomous"),
    ("x' = rt - x", "autonomous"),
    ("x' = b(t) x", "depends on time"),
    ("x[n+1] = x[n] + n", "autonomous"),
    ("x' = r x(t - 1)", "Delays"),
    ("N' = r N(t) (1 - N(t - τ)/K)", "Delays"),
    ("x_{t+1} = r x_t (1 - x_{t-1})", "Delays"),
    ("x[t+2] = x[t+1] + x[t]", "order"),
    ("x'' + c x' + x = 0", r"second.*\n.*\n.*\n.*x' = v; v' = -c\*v - x"),
    (r"\frac{d^2x}{dt^2} = -x", "second"),
    ("d²x/dt² = -x", "second"),
    ("ẍ = -x", "second"),
    ("∂u/∂t = D ∂²u/∂x² + u", "Partial"),
    (r"$\partial_t u = D\nabla^2 u$", "Partial"),
    ("u_t = D u_xx + u(1 - u)", "[Pp]artial"),
    ("dX = aX dt + sX dW", "tochastic"),
    (r"x' = \int_0^1 x", "Integrals"),
    (r"$x' = \begin{cases} x & x < 1 \\ 0 & x \ge 1 \end{cases}$", "Piecewise"),
    ("x' = ax if x < 1", "Piecewise"),
    ("x' = ax\na = 2b\nb = a + 1", "itself"),
    ("S + I -> 2I", "no rate"),
    ("S + I -> 2I, beta S I", "whole rate"),
    ("S -> I -> R, k", "more than one arrow"),
    ("x' = -x\nx -> y, k", "mixed"),
    ("", "empty"),
    ("Dear all, no lecture today.", "No equations"),
    ("x' = __import__('os').getpid()", "line 1"),
    ("x' = x^(9^9^9)", "limit"),
    ("x' = ((x^99)^99)^99", "limit"),
    ("x' = 1e999999999x", "limit"),
    ("x' = " + "(" * 500 + "x" + ")" * 500, "limit"),
    ("x' = " + "-" * 2000 + "x", "limit"),
    ("x' = x" + "^x" * 2000, "limit"),
    ("x' = x" + "/x" * 2000, "limit"),
    ("x' = " + "sin " * 2000 + "x", "limit"),
    ("x' = " + r"\frac{1}{" * 500 + "x" + "}" * 500, "limit"),
    ("x' = x" + " + x" * 20_000, "limit"),
    ("\n".join(f"x{k}' = 1" for k in range(500)), "limit"),
    ("x' = a0\n" + "\n".join(f"a{k} = a{k + 1} + a{k + 1}" for k in range(40)), "limit"),
    (r"\newcommand{\a}{\a\a} $x' = \a$", "limit"),
    (" " * 600_000, "limit"),
]


def assert_means(text, meant, discrete):
    """Python's own arithmetic on the meant formulas is the reference."""
    system = read_model(text)
    assert (system.discrete, set(system.states)) == (discrete, set(meant))
    used = {n for rate in meant.values() for n in re.findall(r"\b[A-Za-z]\w*\b(?!\()", rate)}
    assert set(system.parameters) == used - set(meant)
    generator = random.Random(1)
    numbers = {name: generator.uniform(0.2, 0.9) for name in sorted(used | set(meant))}
    for state, rate in meant.items():
        read = evaluate(system.equations[state], Scope(numbers, system.definitions))
        assert read == pytest.approx(eval(rate, dict(vars(math)), numbers))


def short(value):
    return ascii(value)[:50] if isinstance(value, str) else ""


@pytest.mark.parametrize(("text", "meant"), FLOWS, ids=short)
def test_differential_equations(text, meant):
    assert_means(text, meant, discrete=False)


@pytest.mark.parametrize(("text", "meant"), MAPS, ids=short)
def test_difference_equations(text, meant):
    assert_means(text, meant, discrete=True)


@pytest.mark.parametrize(("text", "cause"), REFUSALS, ids=short)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_model(text)
