"""A chain of infectious stages, each with its own transmission and exit rate."""


def chain(stages: int) -> str:
    numbers = range(1, stages + 1)
    names = [f"I{k}" for k in numbers]
    lines = [
        f"compartment S = 0.999, E = 0.001, R, {', '.join(names)}",
        "parameter mu = 0.01, eps = 0.5",
        *(f"parameter b{k} = {5 + k}/100, g{k} = {10 + k}/10" for k in numbers),
        "flow birth: -> S @ mu",
        f"flow infection: S -> E @ S*({' + '.join(f'b{k}*I{k}' for k in numbers)})",
        "flow onset: E -> I1 @ eps*E",
        *(f"flow step{k}: I{k} -> {[*names, 'R'][k]} @ g{k}*I{k}" for k in numbers),
        f"flow death[X in (S, E, R, {', '.join(names)})]: X -> @ mu*X",
    ]
    return "\n".join(lines)
